// Package settings declares the daemon's settings, once. Its flags, its SHOAL_* variables,
// docs/settings.md and examples/shoal.env all come from the Settings struct.
package settings

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"

	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/live"
)

// Settings configure one vehicle's daemon. A field's name gives its flag and its variable.
// A field with a group tag begins a section of the manual.
type Settings struct {
	Autopilot  Link          `group:"Vehicle" unit:"URL" default:"tcp:127.0.0.1:5760" help:"link to the autopilot"`
	System     Whole         `unit:"ID" default:"0" range:"0 250" help:"the autopilot's MAVLink system id, needed only if the link carries several; 0 takes the one that is heard"`
	Component  Whole         `unit:"ID" default:"191" range:"2 255" help:"Shoal's own MAVLink component id, to which orders are addressed; change it if another program on the vehicle uses it, as BlueOS does"`
	SigningKey Text          `split_words:"true" unit:"FILE" help:"file with the MAVLink signing passphrase or key; Shoal then signs its messages, and obeys only signed orders"`
	Arm        Switch        `help:"let Shoal arm the vehicle after a start; otherwise it waits to be armed"`
	Autostart  Switch        `help:"start the survey without waiting for the operator, for unattended trials"`
	Reserve    decimal.Value `unit:"fraction" default:"0.1" range:"0 0.9" help:"part of a full battery charge to arrive home with"`
	Endurance  decimal.Value `unit:"seconds" default:"0" range:"0 10000000" help:"how long a full battery lasts at --speed in still water; it serves until the drain has been measured, and 0 waits for that"`
	Swap       decimal.Value `unit:"seconds" default:"0" range:"0 1000000" help:"how long a change of battery at home takes; with 0, a vehicle whose battery is low goes home for good"`
	TopSpeed   decimal.Value `split_words:"true" unit:"m/s" default:"0" range:"0 50" help:"greatest speed through the water; 0 takes 1.5 times --speed"`
	TurnRadius decimal.Value `split_words:"true" unit:"metres" default:"3" range:"0.1 100" help:"radius of the vehicle's tightest turn at survey speed"`
	HullRadius decimal.Value `split_words:"true" unit:"metres" default:"1" range:"0.1 20" help:"half the length of the fleet's largest hull"`
	MinDepth   decimal.Value `split_words:"true" unit:"metres" default:"1" range:"0 100" help:"depth of the shallowest water that the vehicle enters, if a sonar measures it; 0 for any"`
	Depth      decimal.Value `unit:"metres" default:"2" range:"0 6000" help:"depth that a submersible holds"`
	Height     decimal.Value `unit:"metres" default:"0" range:"0 200" help:"height over the bottom that a submersible holds in place of a depth; 0 holds the depth"`

	Area      Text          `group:"Survey" unit:"FILE" help:"area to search, within the autopilot's fence; without it the whole fence is searched"`
	Polygon   Texts         `unit:"NAME" help:"use only the area file's polygon with this name or number"`
	Exclude   Texts         `unit:"NAME" help:"keep out of the area file's polygon with this name or number, as an island"`
	CRS       Text          `unit:"SYSTEM" help:"coordinate system of an area file that names none: an EPSG code, a UTM zone such as 30N, or a .prj file"`
	Corridor  decimal.Value `unit:"metres" default:"0" range:"0 200000" help:"full width to search along the area file's lines; 0 searches within its outlines"`
	Prior     Text          `unit:"FILE" help:"where targets are expected, as GeoJSON; likelier water is searched sooner"`
	Depths    Text          `unit:"FILE" help:"depths known beforehand, as a GeoTIFF or an ESRI ASCII grid; they guide the plan until soundings replace them"`
	Swath     decimal.Value `unit:"metres" default:"30" range:"0.1 2000" help:"full width that the sonar searches in one pass"`
	Overlap   decimal.Value `unit:"fraction" default:"0.1" range:"0 0.9" help:"part of the swath that neighbouring lanes share"`
	CellSize  decimal.Value `split_words:"true" unit:"metres" default:"0" range:"0 2000" help:"side of the cells by which the fleet shares water; 0 takes the swath less the overlap. Give vehicles with different swaths the same value, that of the narrowest"`
	Speed     decimal.Value `unit:"m/s" default:"2" range:"0.05 20" help:"survey speed over the ground"`
	Standoff  decimal.Value `unit:"metres" default:"8" range:"0 1000" help:"clearance from the fence and from every obstacle"`
	Detection decimal.Value `unit:"chance" default:"0" range:"0 0.9999" help:"search until every reachable place has had this chance of showing a target; with 0, one look will do"`
	Strategy  Text          `unit:"NAME" default:"shoal" choices:"shoal care first-responder non-coop brick-mortar" help:"how the fleet shares the work"`

	Mesh     MeshLinks `group:"Fleet" unit:"LINK" help:"link to the other vehicles, a URL or the word autopilot, then any of ,radio=NAME ,rate=BYTES/S ,frame=BYTES ,delay=TIME ,duty=SHARE; without one the vehicle works alone"`
	Key      Text      `unit:"FILE" help:"the fleet key, made by shoal keygen"`
	Insecure Switch    `help:"allow a mesh without a key, which anyone in radio range can command"`
	GCS      Link      `unit:"URL" help:"a ground station's own link; without it Shoal talks through the autopilot's telemetry, which carries no contact markers"`

	Sonar       Sonars        `group:"Sonar" unit:"DRIVER" help:"a sonar, as DRIVER[:LINK][,OPTION=VALUE...], with driver nmea, ping1d, ping360, omniscan, rangefinder or plugin; without one the payload is taken to be always on"`
	BlindStrip  decimal.Value `split_words:"true" unit:"metres" default:"0" range:"0 1000" help:"width of the strip under the track that the sonar does not search"`
	SonarCurve  Text          `split_words:"true" unit:"FILE" help:"the sonar's chance of showing a target on one pass, as lines of RANGE,CHANCE[,ALTITUDE[,ROUGHNESS]]; without it, a side-scan whose pings Shoal searches has the detector's measured curve, and any other sonar is taken to miss nothing"`
	Reacquire   Switch        `help:"take a second look at each doubtful contact, from another heading"`
	Classifier  Text          `unit:"PLUGIN" help:"a program that classifies contacts, as PATH[,KEY=VALUE...]"`
	Record      Text          `unit:"DIR" help:"folder in which to record side-scan pings and poses as XTF; without it they are not kept"`
	RecordLimit decimal.Value `split_words:"true" unit:"MB" default:"20000" range:"1 100000000" help:"megabytes of XTF files in that folder at which recording stops; the survey goes on"`

	AIS     Link          `group:"Other vessels" unit:"URL" help:"an AIS receiver that sends NMEA sentences; without one, vessels are known from the autopilot's AIS, the fleet and the range sensor"`
	OwnMMSI Transponders  `split_words:"true" unit:"MMSI" help:"number of an AIS transponder that the fleet itself carries, which is then not kept off"`
	KeepOff decimal.Value `split_words:"true" unit:"metres" default:"50" range:"0 2000" help:"distance to keep from another vessel's reported position, beyond half its length"`

	State     Text `group:"Daemon" unit:"DIR" help:"folder of the journals; without it, .local/state/shoal in the home folder"`
	Metrics   Text `unit:"ADDR:PORT" help:"serve /healthz and Prometheus /metrics here, such as 127.0.0.1:9464"`
	LogLevel  Text `split_words:"true" unit:"LEVEL" default:"info" choices:"debug info warn error" help:"least severe messages that are logged"`
	LogFormat Text `split_words:"true" unit:"FORMAT" default:"text" choices:"text json" help:"form of the log, on standard error"`
	Clock     Text `unit:"SOURCE" default:"monotonic" choices:"monotonic autopilot" help:"source of time; autopilot follows simulated firmware at any speed-up"`
}

// checkTogether checks what no single setting's range can.
func (s *Settings) checkTogether() error {
	switch {
	case s.Autopilot.Kind == "":
		return errors.New("--autopilot (SHOAL_AUTOPILOT) is empty: name the link to the autopilot")
	case len(s.Polygon)+len(s.Exclude) > 0 && s.Area == "":
		return errors.New("--polygon and --exclude choose from an area file, and --area names none")
	case (s.CRS != "" || s.Corridor > 0) && s.Area == "":
		return errors.New("--crs and --corridor say how to read an area file, and --area names none")
	case s.Record != "" && !slices.ContainsFunc(s.Sonar, func(s Sonar) bool { return s.Driver == live.Omniscan || s.Driver == live.Plugin }):
		return errors.New("--record keeps a side-scan's pings, and --sonar names no omniscan or plugin")
	case s.BlindStrip >= s.Swath:
		return fmt.Errorf("a blind strip of %s m leaves nothing of a swath of %s m", &s.BlindStrip, &s.Swath)
	case s.TopSpeed > 0 && s.TopSpeed < s.Speed:
		return fmt.Errorf("--top-speed %s is less than --speed %s", &s.TopSpeed, &s.Speed)
	case s.Key != "" && bool(s.Insecure):
		return errors.New("--key and --insecure contradict each other: give one")
	case len(s.Mesh) > mesh.MaxLinks:
		return fmt.Errorf("--mesh is given %d times, and the most is %d", len(s.Mesh), mesh.MaxLinks)
	}
	if _, _, err := net.SplitHostPort(string(s.Metrics)); s.Metrics != "" && err != nil {
		return fmt.Errorf("--metrics %q needs an address and a port, as in 127.0.0.1:9464", s.Metrics)
	}
	return nil
}

// RecordBytes returns RecordLimit in bytes.
func (s *Settings) RecordBytes() float64 { return 1e6 * float64(s.RecordLimit) }

// FleetKey reads the key. It is the zero key for a lone vehicle or an insecure mesh.
func (s *Settings) FleetKey() (mesh.Key, error) {
	switch {
	case len(s.Mesh) == 0 || bool(s.Insecure):
		return mesh.Key{}, nil
	case s.Key == "":
		return mesh.Key{}, errors.New("--mesh needs --key FILE, made by shoal keygen, or --insecure to do without")
	}
	return mesh.LoadKey(string(s.Key))
}

// StateFolder returns where the journals are kept. The default does not depend on the working
// folder, so that a restart from anywhere resumes the survey.
func (s *Settings) StateFolder() (string, error) {
	if s.State != "" {
		return string(s.State), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("give --state a folder for the journal: %w", err)
	}
	return filepath.Join(home, ".local", "state", "shoal"), nil
}

// MakeStateFolder is StateFolder, having made the folder and shown that it can be written.
func (s *Settings) MakeStateFolder() (string, error) {
	folder, err := s.StateFolder()
	if err != nil {
		return "", err
	}
	var probe *os.File
	if err = os.MkdirAll(folder, 0o750); err == nil {
		probe, err = os.CreateTemp(folder, ".probe-*")
	}
	if err != nil {
		return "", fmt.Errorf("--state: cannot keep a journal in %s: %w", folder, err)
	}
	return folder, errors.Join(probe.Close(), os.Remove(probe.Name()))
}
