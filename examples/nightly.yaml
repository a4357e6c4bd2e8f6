# The config of nightly.sh. Its keys are the flags of `gridverify score`.
version: 1
forecast:
  operational: /data/operational/{init:%Y%m%d%H}.nc
  candidate: /data/candidate/{init:%Y%m%d%H}.nc
truth: /data/analysis/*.nc
baseline: operational
region: [nhem, tropics, shem]
variables:
  - var: z
    level: 500hPa
    climatology: /data/climate/z500.nc
    metrics: [bias, rmse, acc, rmse_diff]
  - var: t
    level: 850hPa
    metrics: [bias, rmse, rmse_diff]
