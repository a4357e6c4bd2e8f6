package grid

import (
	"fmt"
	"testing"
)

// The positions are those that PROJ's invproj command gives for definitions written by hand.
func TestMappingsAgreeWithInvproj(t *testing.T) {
	const (
		sphere = "crs:earth_radius=6371229.;"
		wgs84  = "crs:semi_major_axis=6378137.; crs:inverse_flattening=298.257223563;"
	)
	cf := func(name string, lat, lon float64, more string) string {
		return fmt.Sprintf("crs:grid_mapping_name=%q; crs:latitude_of_projection_origin=%g; crs:longitude_of_projection_origin=%g; %s", name, lat, lon, more)
	}
	for _, c := range []struct {
		mapping        string
		x, y, lat, lon float64
	}{
		{cf("lambert_conformal_conic", 40, 262, sphere+"crs:standard_parallel=30.,60.; crs:false_easting=4e5;"), -3e5, 2e5, 41.50261933, -106.69884394},
		{cf("albers_conical_equal_area", 23, -96, wgs84+"crs:standard_parallel=29.5,45.5;"), 7e5, 22e5, 42.51376964, -87.41638234},
		{cf("azimuthal_equidistant", 50, 10, wgs84), 7e5, 2e5, 51.36981903, 20.08218228},
		{cf("lambert_azimuthal_equal_area", 52, 10, wgs84+"crs:false_easting=4321000.; crs:false_northing=3210000.;"), 37e5, 32e5, 51.56606725, 1.01795696},
		{cf("lambert_cylindrical_equal_area", 0, 0, wgs84+"crs:standard_parallel=30.;"), 7e5, 32e5, 25.93924392, 7.25491747},
		{cf("mercator", 0, 180, sphere+"crs:standard_parallel=20.;"), -3e5, 22e5, 20.59565482, 177.12898901},
		{cf("oblique_mercator", 4, 115, wgs84+"crs:azimuth_of_central_line=53.3; crs:scale_factor_at_projection_origin=.99984;"), 0, 4e5, 7.61613854, 114.99885464},
		{cf("orthographic", 50, 10, sphere), 7e5, 2e5, 51.3710252, 20.13653632},
		{cf("polar_stereographic", -90, 0, wgs84+"crs:standard_parallel=-71.;"), 7e5, 12e5, -77.26444488, 30.25643716},
		{cf("polar_stereographic", 60, 255, sphere+"crs:standard_parallel=60.;"), 7e5, -38e5, 53.9912288, -94.56252465},
		{cf("polar_stereographic", 60, 255, sphere), 7e5, -38e5, 53.9912288, -94.56252465},
		{cf("sinusoidal", 0, 0, sphere), 7e5, 42e5, 37.77014983, 7.96360566},
		{cf("stereographic", 52, 5, sphere+"crs:scale_factor_at_projection_origin=.9999;"), 0, 2e5, 53.79861072, 5},
		{cf("transverse_mercator", 49, -2, `crs:scale_factor_at_central_meridian=.9996012717; crs:false_easting=4e5; crs:false_northing=-1e5;
			crs:semi_major_axis=6377563.396; crs:semi_minor_axis=6356256.909;`), 0, 7e5, 56.02532245, -8.42345094},
		{cf("geostationary", 0, -75, wgs84+`crs:perspective_point_height=35786023.; crs:sweep_angle_axis="x";`), 7e5, 32e5, 31.31438043, -67.39287596},
		{cf("vertical_perspective", 20, 10, sphere+"crs:perspective_point_height=3e7;"), 7e5, 12e5, 30.7708644, 17.38470092},
		{fmt.Sprintf("crs:crs_wkt=%q;", europeWKT), 37e5, 32e5, 51.56606725, 1.01795696},
	} {
		t.Run(c.mapping[:min(50, len(c.mapping))], func(t *testing.T) {
			axis := func(first float64) string { return fmt.Sprintf("%g,%g", first, first+1000) }
			lat, lon := fromCDL(t, mappedCDL(c.mapping, "m", axis(c.y), axis(c.x))).Grid.Point(0)
			wantNear(t, "latitude", lat, c.lat, 1e-6)
			wantNear(t, "longitude", lon, c.lon, 1e-6)
		})
	}
}

const europeWKT = `PROJCS["LAEA",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],` +
	`UNIT["degree",0.0174532925199433]],PROJECTION["Lambert_Azimuthal_Equal_Area"],PARAMETER["latitude_of_center",52],` +
	`PARAMETER["longitude_of_center",10],PARAMETER["false_easting",4321000],PARAMETER["false_northing",3210000],UNIT["metre",1]]`
