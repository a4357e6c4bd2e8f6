package grid

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func regionMask(spec string, g *Grid) ([]bool, error) {
	regions, err := ParseRegions(spec)
	if err != nil {
		return nil, err
	}
	return regions[0].Mask(context.Background(), g)
}

// wantInside checks points given as latitude, longitude, latitude, longitude…
func wantInside(t *testing.T, spec string, inside, outside []float64) {
	t.Helper()
	for want, points := range map[bool][]float64{true: inside, false: outside} {
		for i := 0; i < len(points); i += 2 {
			if got := must(regionMask(spec, NewPoints(points[i:i+1], points[i+1:i+2]))); got[0] != want {
				t.Errorf("%s: %v is inside: %v", spec, points[i:i+2], got[0])
			}
		}
	}
}

func TestBoxes(t *testing.T) {
	wantInside(t, "nhem", []float64{20, 0, 19.99999, 180, 90, -180}, []float64{19.999, 0})
	wantInside(t, "EURNAFR", []float64{25, 350, 70, 28.00001, 50, -10.00001}, []float64{50, 349.9, 50, 28.1})
	wantInside(t, "austnz", []float64{-10, -180, -55, 90}, []float64{-30, -179.9})
	wantInside(t, "pacific=-30,30,150,-120", []float64{0, 180, 0, 240, 30, 150}, []float64{0, 0, 0, -119})
	wantInside(t, "line=0,10,5,5", []float64{3, 365}, []float64{3, 6})
	if mask := must(regionMask("global", must(Global(90)))); mask != nil {
		t.Errorf("global is %v", mask)
	}
}

func TestParseRegions(t *testing.T) {
	for spec, want := range map[string]string{
		"global, nhem": "[{global all } {nhem 20,90,-180,180 }]", "n=20,90.0,0,360": "[{n 20,90,-180,180 }]",
		"e=25,70,350.1,28": "[{e 25,70,-9.9,28 }]", "land=a b,c:d.nc:lsm=1.0": "[{land a b,c:d.nc:lsm=1 a b,c:d.nc}]",
		"uk=uk.GeoJSON": "[{uk uk.GeoJSON uk.GeoJSON}]",
	} {
		if got := fmt.Sprint(must(ParseRegions(spec))); got != want {
			t.Errorf("%s gave %s", spec, got)
		}
	}
	for _, spec := range []string{"", "europe", "=0,1,0,1", "a=10,0,0,1", "a=0,120,0,1", "a=0,1,0", "a=0,1,NaN,1", "a=m.nc", "a=m.nc:", "a=m.nc:v=x"} {
		if got, err := ParseRegions(spec); err == nil {
			t.Errorf("%q gave %v", spec, got)
		}
	}
}

func TestGeoJSON(t *testing.T) {
	polygon := func(rings string) string { return `{"type":"Polygon","coordinates":[` + rings + `]}` }
	for name, c := range map[string]struct {
		text            string
		inside, outside []float64
	}{
		"hole": {polygon("[[0,0,9],[10,0,9],[10,10,9],[0,10,9],[0,0,9]],[[4,4],[6,4],[6,6],[4,6],[4,4]]"), []float64{1, 361, 10, 10, 0, 5, 4, 5}, []float64{5, 5, 11, 5}},
		"features": {`{"type":"FeatureCollection","features":[{"type":"Feature","geometry":null},{"type":"Feature","geometry":
			{"type":"MultiPolygon","coordinates":[[[[170,0],[180,0],[180,9],[170,9]]],[[[-180,0],[-170,0],[-170,9],[-180,9]]]]}}]}`, []float64{5, 175, 5, 185, 5, 180}, []float64{5, 0}},
		"date line":     {polygon("[[170,0],[170,9],[-170,9],[-170,0],[170,0]]"), []float64{5, 180, 5, -175}, []float64{5, 0, 5, 169}},
		"wide crossing": {polygon("[[120,0],[-80,0],[-80,9],[120,9],[120,0]]"), []float64{5, 180}, []float64{5, 0}},
		"wide":          {polygon("[[-100,0],[100,0],[100,9],[-100,9],[-100,0]]"), []float64{5, 0}, []float64{5, 180}},
		"band":          {polygon("[[-180,-20],[180,-20],[180,20],[-180,20],[-180,-20]]"), []float64{0, 0, 0, 180}, []float64{30, 0}},
		"cap":           {polygon("[[0,70],[120,70],[-120,70],[0,70]]"), []float64{80, 180, 90, 0, 80, 0}, []float64{60, 0, -80, 0}},
		"wavy cap":      {polygon("[[0,-70],[90,-60],[180,-70],[-90,-75],[0,-70]]"), []float64{-80, 180, -65, 90}, []float64{-72, -90, 80, 0}},
		"cap by seam":   {polygon("[[-180,70],[-60,70],[60,72],[180,70],[-180,70]]"), []float64{80, 0, 80, 180}, []float64{71, 60, 0, 0}},
		"cut cap":       {polygon("[[-180,-90],[180,-90],[180,-70],[60,-65],[-60,-70],[-180,-70],[-180,-90]]"), []float64{-80, 0}, []float64{-60, 0}},
	} {
		path := filepath.Join(t.TempDir(), name+".geojson")
		must(0, os.WriteFile(path, []byte(c.text), 0o600))
		wantInside(t, "r="+path, c.inside, c.outside)
	}
	for text, want := range map[string]string{
		"{": "not GeoJSON", `{"type":"Point","coordinates":[0,0]}`: "no Polygon", polygon("[[0,0],[500000,0],[0,4000000]]"): "degrees",
	} {
		_, err := parseGeoJSON([]byte(text))
		wantError(t, err, want)
	}
}

func TestMaskFiles(t *testing.T) {
	const cdl = `dimensions: lat=2; lon=2; variables: float lat(lat); float lon(lon); float code(lat,lon); float share(lat,lon);
		data: lat=1,0; lon=0,1; code=2,_,0,7; share=0.5,0.49,0,1;`
	regular := ncgen(t, "mask.nc", cdl)
	curved := ncgen(t, "mask.nc", strings.NewReplacer("lat=2; lon=2", "y=2; x=2", "(lat)", "(y,x)", "(lon)", "(y,x)", "lat,lon", "y,x",
		"lat=1,0; lon=0,1", "lat=1,1.01,0,0.01; lon=0,1,0,1").Replace(cdl))
	for _, path := range []string{regular, curved} {
		wantInside(t, "r="+path+":code", []float64{0.9, 359.9, 0.2, 0.8}, []float64{1, 1, 0, 0, 9, 0})
		wantInside(t, "r="+path+":code=7", []float64{0, 1}, []float64{1, 0})
		wantInside(t, "r="+path+":share", []float64{1, 0, 0, 1}, []float64{1, 1})
	}
	if got := fmt.Sprint(must(regionMask("r="+regular+":code", must(NewLatLon([]float64{0, 1}, []float64{0, 1}))))); got != "[false true true false]" {
		t.Errorf("on its own grid: %s", got)
	}
	_, err := regionMask("r="+regular+":code=3", must(Global(90)))
	wantError(t, err, "mask.nc", "no point")
}

func FuzzParseRegions(f *testing.F) {
	for _, seed := range []string{"nhem,tropics", "p=-30,30,150,-120", "l=a.nc:v=1", "g=a.geojson", "z=0,0,-0,359.9999999999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		regions, _ := ParseRegions(spec)
		for _, r := range regions {
			if again := must(ParseRegions(r.Name + "=" + r.Definition)); again[0] != r {
				t.Errorf("%+v parses back as %+v", r, again)
			}
		}
	})
}

func FuzzGeoJSON(f *testing.F) {
	f.Add(`{"type":"Polygon","coordinates":[[[0,70],[120,70],[-120,70]],[[-180,80],[180,80],[0,81]]]}`)
	f.Add(`{"features":[{"geometry":{"type":"MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1]]]]}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		polygons, _ := parseGeoJSON([]byte(text))
		for _, p := range polygons {
			if corner := p[0].ring[0]; !p[:1].contains(corner.Lat(), corner.Lon()) {
				t.Errorf("the corner %v is outside", corner)
			}
		}
	})
}
