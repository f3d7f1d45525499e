// Package firmware runs simulation builds of ArduPilot and PX4 as child processes. Given a binary, it
// recognises the firmware, and brings its own parameters and link.
package firmware

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Binary is a firmware's simulation build.
type Binary struct {
	Path   string // absolute
	Family autopilot.Family
	Name   string // for people
}

// signature recognises a build by text that it contains or, for a wrapper script, by its file name.
type signature struct {
	text, file, name string
	family           autopilot.Family
}

var signatures = []signature{
	{"ArduRover V", "ardurover", "ArduPilot Rover", autopilot.ArduRover},
	{"ArduSub V", "ardusub", "ArduSub", autopilot.ArduSub},
	{"ArduCopter V", "arducopter", "ArduCopter", autopilot.UnknownFamily},
	{"ArduPlane V", "arduplane", "ArduPlane", autopilot.UnknownFamily},
	{"/tmp/px4_lock", "px4", "PX4", autopilot.PX4},
}

const (
	wanted = "give a simulation build named ardurover, ardusub or px4"
	// largestBinary is far above a build with debugging symbols.
	largestBinary = 1 << 30
)

// Identify finds out which firmware a file is, without running it. A bare name is also looked for on PATH.
func Identify(path string) (Binary, error) {
	found, content, err := readProgram(path)
	if err != nil {
		return Binary{}, fmt.Errorf("%s: %w", path, err)
	}
	match, ok := recognise(filepath.Base(found), content)
	switch {
	case !ok:
		return Binary{}, fmt.Errorf("%s is neither ArduPilot nor PX4: %s", path, wanted)
	case match.family == autopilot.UnknownFamily:
		return Binary{}, fmt.Errorf("%s is %s, which flies, and Shoal drives no aircraft: %s", path, match.name, wanted)
	}
	if _, err := exec.LookPath(found); err != nil {
		return Binary{}, fmt.Errorf("%s is not executable: try chmod +x", path)
	}
	binary := Binary{Path: found, Family: match.family, Name: match.name}
	if binary.Family == autopilot.PX4 {
		_, err = binary.px4Scripts()
	}
	return binary, err
}

func readProgram(path string) (absolute string, content []byte, err error) {
	info, err := os.Stat(path)
	if onPath, lookErr := exec.LookPath(path); errors.Is(err, fs.ErrNotExist) && lookErr == nil {
		path = onPath
		info, err = os.Stat(path)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil, errors.New("no such file")
	case err != nil:
		return "", nil, err
	case !info.Mode().IsRegular() || info.Size() > largestBinary:
		return "", nil, errors.New("not a program: " + wanted)
	}
	if absolute, err = filepath.Abs(path); err != nil {
		return "", nil, err
	}
	content, err = os.ReadFile(absolute)
	return absolute, content, err
}

func recognise(file string, content []byte) (signature, bool) {
	// Shoal's own binary holds every signature, as would any other program that looks for them.
	var matches []signature
	for _, s := range signatures {
		if bytes.Contains(content, []byte(s.text)) {
			matches = append(matches, s)
		}
	}
	if len(matches) == 1 {
		return matches[0], true
	}
	for _, s := range signatures {
		if strings.HasPrefix(strings.ToLower(file), s.file) {
			return s, true
		}
	}
	return signature{}, false
}

// FenceLimit is how many items the firmware's fence is sure to hold.
func (b Binary) FenceLimit() int {
	if b.Family == autopilot.PX4 {
		return 64
	}
	return 70
}
