PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE variables (
    name        TEXT PRIMARY KEY,
    settings    TEXT NOT NULL, -- JSON: flag to value, for all that shapes the sums
    description TEXT NOT NULL  -- JSON: what the latest run asked for
);
INSERT INTO variables VALUES('fc','{"--accumulate":"0s","--aggregate":"","--axis":"","--column":"","--date-order":"","--decimal":"","--ensemble":"mean","--grid":"truth","--interpolate-levels":"false","--land-mask of forecast":"","--lead-unit":"","--match":"exact","--members files of forecast":"false","--method":"bilinear","--missing":"","--orography of forecast":"","--probability of forecast":"false","--qc-sigma":"0","--region all":"all","--repeated":"","--select of forecast":"","--select of the truth":"","--units":"","--var of forecast":"fc","--var of the truth":"obs","--weights":"auto","--wind-frame of forecast":"","--wind-frame of the truth":"","the accumulation of forecast":"","the accumulation of the truth":"","the command":"score","the kind of truth":"--pairs","the units of forecast":"","the units of the truth":""}','{"variable":"fc","units":"","truth":"testdata/pairs.csv","format":2,"models":["forecast"],"regions":["all"],"by_station":true,"metrics":["bias","mse","csi","crps"],"thresholds":["\u003e=10"],"command":"gridverify score"}');
CREATE TABLE comparisons (
    id       INTEGER PRIMARY KEY,
    variable TEXT NOT NULL REFERENCES variables,
    models   TEXT NOT NULL, -- JSON, sorted: the models that share the sample
    UNIQUE (variable, models)
);
INSERT INTO comparisons VALUES(1,'fc','["forecast"]');
CREATE TABLE shapes (
    id     INTEGER PRIMARY KEY,
    blocks TEXT NOT NULL UNIQUE -- JSON: [{model, region, terms, by_station}]
);
INSERT INTO shapes VALUES(1,'[{"model":"forecast","region":"all","terms":["crps.pairs","crps.cases","crps.weight","crps.plain","crps.fair","error.pairs","error.cases","error.weight","error.mean","error.ee","error.absolute","sample.pairs","sample.cases","sample.weight","table[>=10].pairs","table[>=10].cases","table[>=10].weight","table[>=10].correct_negatives","table[>=10].misses","table[>=10].false_alarms","table[>=10].hits","value.pairs","value.cases","value.weight","value.mean_f","value.mean_o","value.ff","value.oo","value.fo","value.absolute"]},{"model":"forecast","region":"all","by_station":true,"terms":["crps.pairs","crps.cases","crps.weight","crps.plain","crps.fair","error.pairs","error.cases","error.weight","error.mean","error.ee","error.absolute","sample.pairs","sample.cases","sample.weight","table[>=10].pairs","table[>=10].cases","table[>=10].weight","table[>=10].correct_negatives","table[>=10].misses","table[>=10].false_alarms","table[>=10].hits","value.pairs","value.cases","value.weight","value.mean_f","value.mean_o","value.ff","value.oo","value.fo","value.absolute"]}]');
CREATE TABLE cases (
    id         INTEGER PRIMARY KEY,
    comparison INTEGER NOT NULL REFERENCES comparisons,
    valid      TEXT NOT NULL,    -- ISO 8601, or '' if there is none
    level      REAL NOT NULL,    -- Pa, or 0
    init       TEXT NOT NULL,
    lead       INTEGER NOT NULL,
    lead_unit  TEXT NOT NULL,    -- seconds, months, years, or '' if there is no lead
    within     TEXT NOT NULL,    -- a time inside the verified period
    inputs     TEXT NOT NULL,    -- digest of its files' paths, sizes and times
    scored     INTEGER NOT NULL, -- nanoseconds since 1970
    shape      INTEGER NOT NULL REFERENCES shapes,
    stations   TEXT NOT NULL,    -- JSON: the ids of each by_station block, or ''
    terms      BLOB NOT NULL,    -- little-endian float64, block after block
    UNIQUE (comparison, valid, level, init, lead, lead_unit)
);
INSERT INTO cases VALUES(1,1,'2020-01-02T00:00:00Z',0.0,'2020-01-01T00:00:00Z',86400,'seconds','2020-01-02T00:00:00Z','0941348fd4be67b61f45a469',1797733605851036389,1,'[["A","B"]]',X'0000000000000040000000000000f03f0000000000000040000000000000104000000000000010400000000000000040000000000000f03f00000000000000400000000000000040000000000000004000000000000010400000000000000040000000000000f03f00000000000000400000000000000040000000000000f03f000000000000004000000000000000000000000000000000000000000000f03f000000000000f03f0000000000000040000000000000f03f000000000000004000000000000027400000000000002340000000000000e03f0000000000001240000000000000f83f0000000000001040000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f0000000000000000000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000000000000000000000000000000000000000000000000000f03f000000000000f03f000000000000f03f000000000000f03f00000000000028400000000000002640000000000000000000000000000000000000000000000000000000000000f03f000000000000f03f000000000000f03f000000000000f03f00000000000008400000000000000840000000000000f03f000000000000f03f000000000000f03f000000000000084000000000000000000000000000000840000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f00000000000000000000000000000000000000000000f03f0000000000000000000000000000f03f000000000000f03f000000000000f03f000000000000264000000000000020400000000000000000000000000000000000000000000000000000000000000840');
INSERT INTO cases VALUES(2,1,'2020-01-03T00:00:00Z',0.0,'2020-01-02T00:00:00Z',86400,'seconds','2020-01-03T00:00:00Z','0941348fd4be67b61f45a469',1797733605851248228,1,'[["A"]]',X'000000000000f03f000000000000f03f000000000000f03f00000000000000400000000000000040000000000000f03f000000000000f03f000000000000f03f00000000000000c000000000000000000000000000000040000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000000000000000000000000000000000000000000000000000f03f000000000000f03f000000000000f03f00000000000014400000000000001c400000000000000000000000000000000000000000000000000000000000000040000000000000f03f000000000000f03f000000000000f03f00000000000000400000000000000040000000000000f03f000000000000f03f000000000000f03f00000000000000c000000000000000000000000000000040000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000f03f000000000000000000000000000000000000000000000000000000000000f03f000000000000f03f000000000000f03f00000000000014400000000000001c400000000000000000000000000000000000000000000000000000000000000040');
CREATE TABLE places (
    digest    BLOB PRIMARY KEY,
    width     INTEGER NOT NULL, -- points in a row, or 0
    positions BLOB NOT NULL     -- little-endian float32: latitudes, then longitudes
);
INSERT INTO places VALUES(X'ef99cfd192ee2fe43a68cef2af40c85c',0,X'0000c07f0000c07f0000c07f0000c07f');
INSERT INTO places VALUES(X'f11eb073fe28d18bec7a158f1bf03036',0,X'0000c07f0000c07f');
CREATE TABLE sketches (
    id         INTEGER PRIMARY KEY REFERENCES cases,
    comparison INTEGER NOT NULL,
    valid      TEXT NOT NULL,
    bytes      INTEGER NOT NULL,
    places     BLOB NOT NULL REFERENCES places,
    fields     BLOB NOT NULL -- little-endian float32: the truth, then each model
);
INSERT INTO sketches VALUES(1,1,'2020-01-02T00:00:00Z',16,X'ef99cfd192ee2fe43a68cef2af40c85c',X'00003041000000410000404100003041');
INSERT INTO sketches VALUES(2,1,'2020-01-03T00:00:00Z',8,X'f11eb073fe28d18bec7a158f1bf03036',X'0000e0400000a040');
CREATE TABLE files (
    id       INTEGER PRIMARY KEY,
    path     TEXT NOT NULL UNIQUE,
    size     INTEGER NOT NULL,
    modified INTEGER NOT NULL -- nanoseconds since 1970
);
INSERT INTO files VALUES(1,'/data/pairs.csv',96,1797733584806143007);
CREATE TABLE listings ( -- a cache of what each file holds; safe to empty
    reader  TEXT NOT NULL,
    file    INTEGER NOT NULL REFERENCES files,
    first   INTEGER NOT NULL,
    last    INTEGER NOT NULL,
    listing BLOB NOT NULL,
    PRIMARY KEY (reader, file)
) WITHOUT ROWID;
INSERT INTO listings VALUES('listing 1 2 false {Name:fc StandardName: Exact:true} [] {Select:map[] Axes:map[] LeadUnit: InitFrom:} {DateOrder: Decimal: Encoding: Columns:map[] LeadUnit: Missing:[] Select:map[]}',1,3279004502400,3279004588800,X'7b225661726961626c65223a226663222c225374616e646172644e616d65223a22222c22556e697473223a22222c22537461746973746963223a22222c224f7468657273223a6e756c6c2c2243616c656e646172223a302c225374657073223a5b7b22496e6974223a333237393030343431363030302c2256616c6964223a333237393030343530323430302c224c656164223a7b2256616c7565223a38363430302c22556e6974223a307d2c22426567696e223a302c22456e64223a307d2c7b22496e6974223a333237393030343530323430302c2256616c6964223a333237393030343538383830302c224c656164223a7b2256616c7565223a38363430302c22556e6974223a307d2c22426567696e223a302c22456e64223a307d5d2c224861734c656164223a747275652c224c6576656c73223a6e756c6c2c224d656d62657273223a6e756c6c2c22506f696e7473223a302c22486569676874223a302c224e6f746573223a6e756c6c7d');
INSERT INTO listings VALUES('listing 1 2 false {Name:obs StandardName: Exact:true} [] {Select:map[] Axes:map[] LeadUnit: InitFrom:} {DateOrder: Decimal: Encoding: Columns:map[] LeadUnit: Missing:[] Select:map[]}',1,3279004502400,3279004588800,X'7b225661726961626c65223a226f6273222c225374616e646172644e616d65223a22222c22556e697473223a22222c22537461746973746963223a22222c224f7468657273223a6e756c6c2c2243616c656e646172223a302c225374657073223a5b7b22496e6974223a333237393030343431363030302c2256616c6964223a333237393030343530323430302c224c656164223a7b2256616c7565223a38363430302c22556e6974223a307d2c22426567696e223a302c22456e64223a307d2c7b22496e6974223a333237393030343530323430302c2256616c6964223a333237393030343538383830302c224c656164223a7b2256616c7565223a38363430302c22556e6974223a307d2c22426567696e223a302c22456e64223a307d5d2c224861734c656164223a747275652c224c6576656c73223a6e756c6c2c224d656d62657273223a6e756c6c2c22506f696e7473223a302c22486569676874223a302c224e6f746573223a6e756c6c7d');
CREATE TABLE shard ( -- one row, if this store is one shard of a run
    part     INTEGER NOT NULL,
    parts    INTEGER NOT NULL,
    plan     TEXT NOT NULL, -- digest of the whole run's cases and inputs
    complete INTEGER NOT NULL
);
CREATE INDEX sketches_by_age ON sketches (comparison, valid, bytes, places);
COMMIT;
PRAGMA application_id = 1735550070;
PRAGMA user_version = 1;
