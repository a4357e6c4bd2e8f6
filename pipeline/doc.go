// Package pipeline verifies forecasts from their files.
//
// [Run] plans a [Job] from the files' headers, reads each case on a pool of
// workers, and keeps its sums in a store. [Results.Rows] groups the stored sums
// into scores. A run without a store of its own uses a temporary one, so a
// nightly update, a restart and a merge of shards all give the same bits as one
// unbroken run.
//
// A [Transform] reads one input in the same way, and writes its climatology, its
// anomalies or its fields on another grid.
//
// Structs here may gain fields: build them with field names. Errors and notes name
// the command's flags, which the fields follow in name or give in their comments.
package pipeline
