// Package pipeline verifies forecasts from their files.
//
// [Run] plans a [Job] from the files' headers, reads each case on a pool of
// workers, and keeps its sums in a store. [Results.Rows] groups the stored sums
// into scores. A run without a store of its own uses a temporary one, so a
// nightly update, a restart and a merge of shards all give the same bits as one
// unbroken run.
//
// Structs here may gain fields: build them with field names. Errors name the
// command's flags, which the fields' comments give.
package pipeline
