package grid

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestTimeEncodingIsFixed(t *testing.T) {
	// ((102020*12 + 0)*31 + 14)*86400 + 6*3600
	if got := Date(2020, 1, 15, 6, 0, 0); got != 3279005647200 {
		t.Errorf("got %d", got)
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]string{
		"2020": "2020-01-01T00:00:00Z", "2020-03": "2020-03-01T00:00:00Z", "202003": "2020-03-01T00:00:00Z",
		"20200115": "2020-01-15T00:00:00Z", "2020011506": "2020-01-15T06:00:00Z", "2020-01-15T06": "2020-01-15T06:00:00Z",
		"20200115_063000": "2020-01-15T06:30:00Z", "2020-01-15_06:30:15": "2020-01-15T06:30:15Z",
		"2020-03-01T00:30+01:00": "2020-02-29T23:30:00Z", "2019-12-31 18:00:00 -6:00": "2020-01-01T00:00:00Z",
		"2020-01-15T06:00:00-0330": "2020-01-15T09:30:00Z", "2020-02-30": "2020-02-30T00:00:00Z",
		"2020-01-15T24:00": "2020-01-16T00:00:00Z", "2020/1/5 6:00 UTC": "2020-01-05T06:00:00Z",
		"": "", "12": "", "2020-13": "", "2020-04-31": "", "2020-01-15T25": "", "15/01/2020": "", "02/01/20": "", "today": "",
	} {
		if got, err := ParseTime(text); got.String() != want || (err != nil) != (want == "") {
			t.Errorf("ParseTime(%q) = %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestProlepticAgreesWithGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		seconds := random.Int64N(4e11) - 2e11
		u := time.Unix(seconds, 0).UTC()
		want := Date(u.Year(), int(u.Month()), u.Day(), u.Hour(), u.Minute(), u.Second())
		if got := Proleptic.Add(at("1970"), Lead{Value: seconds}); got != want || Proleptic.Seconds(at("1970"), want) != seconds {
			t.Fatalf("1970 + %d s = %v, want %v", seconds, got, want)
		}
	}
}

func TestCalendarsAgreeWithCountingDays(t *testing.T) {
	for c := Standard; c <= Day360; c++ {
		origin, days := Date(1495, 1, 1, 0, 0, 0), int64(0)
		for year := 1495; year < 1710; year++ {
			gregorian := c == Proleptic || c == Standard && year > 1582
			leap := c == AllLeap || c != NoLeap && year%4 == 0 && (!gregorian || year%100 != 0 || year%400 == 0)
			for month, length := range []int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31} {
				if c == Day360 {
					length = 30
				} else if leap && month == 1 {
					length = 29
				}
				for day := 1; day <= 31; day++ {
					date := Date(year, month+1, day, 0, 0, 0)
					exists := day <= length && (c != Standard || year != 1582 || month != 9 || day < 5 || day > 14)
					if c.Has(date) != exists {
						t.Fatalf("%v.Has(%v) = %v", c, date, !exists)
					}
					if !exists {
						continue
					}
					if got := c.Add(origin, Lead{Value: days * 86400}); got != date {
						t.Fatalf("%v: day %d is %v, want %v", c, days, got, date)
					}
					days++
				}
			}
		}
	}
}

func TestAddingMonthsClampsTheDay(t *testing.T) {
	for _, c := range []struct {
		calendar Calendar
		from     string
		lead     Lead
		want     string
	}{
		{Standard, "2020-01-31T06", Lead{1, Months}, "2020-02-29T06"},
		{NoLeap, "2020-01-31", Lead{1, Months}, "2020-02-28"},
		{Day360, "2020-01-30", Lead{1, Months}, "2020-02-30"},
		{Standard, "2020-02-29", Lead{-1, Years}, "2019-02-28"},
		{Standard, "2020-01-15", Lead{-13, Months}, "2018-12-15"},
	} {
		if got := c.calendar.Add(at(c.from), c.lead); got != at(c.want) {
			t.Errorf("%+v gave %v", c, got)
		}
	}
}

func TestDecodeTimes(t *testing.T) {
	for _, c := range []struct {
		value                 float64
		units, calendar, want string
	}{
		{725738, "days since 1-1-1", "", "1988-01-01"},
		{725736, "days since 1-1-1", "proleptic_gregorian", "1988-01-01"},
		{17699616, "hours since 1-1-1 00:00:0.0", "gregorian", "2020-02-28"},
		{59, "days since 0000-01-01", "", "0000-02-29"},
		{59, "days since 2000-01-01", "365_day", "2000-03-01"},
		{59, "days since 2001-01-01", "all_leap", "2001-02-29"},
		{59, "days since 2001-01-01", "360", "2001-02-30"},
		{59, "days since 1900-01-01", "Julian", "1900-02-29"},
		{0, "seconds since 1992-10-8 15:15:42.5 -6:00", "", "1992-10-08T21:15:43"},
		{1, "seconds since 1970-01-01 00:00:00.0 0:00", "", "1970-01-01T00:00:01"},
		{2, "Hour since 2005-8-7T00:00:00Z", "", "2005-08-07T02"},
		{0.041666666667, "days since 2020-01-01 UTC", "", "2020-01-01T01"},
		{1.5778368e18, "nanoseconds since 1970-01-01", "", "2020-01-01"},
		{229, "months since 1958-1-1 00:00:00", "", "1977-02-01"},
		{720.5, "months since 1960-01-01", "360", "2020-01-16"},
		{-2, "years since 2000-03-01", "", "1998-03-01"},
		{20981118.25, "day as %Y%m%d.%f", "", "2098-11-18T06"},
	} {
		got, err := DecodeTimes([]float64{c.value, math.NaN()}, c.units, c.calendar)
		if err != nil || got[0] != at(c.want) || got[1] != 0 {
			t.Errorf("%+v gave %v, %v", c, got, err)
		}
	}
	for _, bad := range [][2]string{{"hours", ""}, {"furlongs since 2020-1-1", ""}, {"days since 2021-02-29", ""}, {"days since 2020-1-1", "lunar"}} {
		if got, err := DecodeTimes([]float64{0}, bad[0], bad[1]); err == nil {
			t.Errorf("%q gave %v", bad, got)
		}
	}
}

func TestSinglePrecisionStampsAreRounded(t *testing.T) {
	for hour := range 48 {
		days := float64(float32(43829 + float64(hour)/24)) // off by up to 169 s
		got := must(decodeTimes([]float64{days}, "days since 1900-01-01", Standard, single))
		if want := Date(2020, 1, 1+hour/24, hour%24, 0, 0); got[0] != want {
			t.Errorf("got %v, want %v", got[0], want)
		}
	}
}

func TestParseLead(t *testing.T) {
	for text, want := range map[string]Lead{
		"24": {86400, Seconds}, "1.5h": {5400, Seconds}, "30min": {1800, Seconds}, "5d": {432000, Seconds},
		"-30d": {-2592000, Seconds}, "3mo": {3, Months}, "3 months": {3, Months}, "2y": {2, Years}, "10s": {10, Seconds},
	} {
		if got, err := ParseLead(text); got != want || err != nil {
			t.Errorf("ParseLead(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "h", "3m", "1.5mo", "NaN", "99999999999999999999h"} {
		if got, err := ParseLead(text); err == nil {
			t.Errorf("ParseLead(%q) = %v", text, got)
		}
	}
}

func TestStartFromFileName(t *testing.T) {
	for name, want := range map[string]string{
		"fc_2020022700.nc": "2020-02-27", "fc_2020022712_24.nc": "2020-02-27T12", "a/20200227_06.nc": "2020-02-27T06",
		"fc_2020-02-27T18.nc": "2020-02-27T18", "fc_20200227_024.nc": "2020-02-27", "fc_20200227_48.nc": "2020-02-27",
		"gfs.20200227/06/atmos/gfs.t06z.pgrb2.0p25.f024.nc": "2020-02-27T06", "hrrr.20200227/hrrr.t13z.wrfsfcf02.nc": "2020-02-27T13",
		"2019010100/fc_2020022700.nc": "2020-02-27", "2020/02/27/12/fc.nc": "2020-02-27T12", "seas5_198102.nc": "1981-02",
		"wrfout_d01_2020-02-27_06:30:00": "2020-02-27T06:30", "meps_20200227T06Z.nc": "2020-02-27T06",
		"fc_2020022700_2020022800.nc": "two dates", "nemo_20150101-20150201.nc": "two dates",
		"fc_20200227_12h.nc": "or a lead", "fc_2020022700_t12z.nc": "two hours", "fc_f024.nc": "no date",
	} {
		got, err := pathStart(name)
		if start, bad := ParseTime(want); bad != nil {
			wantError(t, err, want)
		} else if got != start {
			t.Errorf("%s gave %v, %v; want %v", name, got, err, start)
		}
	}
}

func FuzzDecodeTimes(f *testing.F) {
	f.Add(725738.0, "days since 1-1-1", "standard")
	f.Add(-9000.5, "years since -90000-01-01 00:00 +14", "360_day")
	f.Add(20981118.5, "day as %Y%m%d.%f", "noleap")
	f.Fuzz(func(t *testing.T, value float64, units, calendar string) {
		times, err := DecodeTimes([]float64{value}, units, calendar)
		if err == nil && !isMissingStamp(value) && !must(ParseCalendar(calendar)).Has(times[0]) {
			t.Errorf("%v is not in the calendar", times[0])
		}
	})
}

func FuzzParseTime(f *testing.F) {
	f.Add("2020-01-15T06:00+01:00")
	f.Add("fc_2020022700_t00z.nc")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := ParseTime(text); err == nil && at(got.String()) != got {
			t.Errorf("%v does not parse back", got)
		}
		if got, err := pathStart(text); err == nil && got == 0 {
			t.Error("neither a start nor an error")
		}
	})
}

func FuzzParseLead(f *testing.F) {
	f.Add("1.5 days")
	f.Add("-3mo")
	f.Fuzz(func(t *testing.T, text string) {
		if lead, err := ParseLead(text); err == nil && must(ParseLead(lead.String())) != lead {
			t.Errorf("%v does not parse back", lead)
		}
	})
}
