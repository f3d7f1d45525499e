package firmware

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
)

// px4Scripts finds the folder of start-up scripts that PX4's build or package leaves near the binary.
func (b Binary) px4Scripts() (string, error) {
	program, err := filepath.EvalSymlinks(b.Path)
	if err != nil {
		return "", err
	}
	root := filepath.Dir(filepath.Dir(program))
	for _, dir := range []string{filepath.Join(root, "etc"), filepath.Join(root, "share", "px4", "etc")} {
		if _, err := os.Stat(filepath.Join(dir, "init.d-posix", "rcS")); err != nil {
			continue
		}
		if airframes, _ := os.ReadDir(filepath.Join(dir, "init.d-posix", "airframes")); !hasRover(airframes) {
			return "", fmt.Errorf("%s has no %s airframe in %s: it needs a newer PX4", b.Path, px4Model, dir)
		}
		return dir, nil
	}
	return "", fmt.Errorf("%s: PX4's start-up scripts are not in %s: leave the binary in its build folder", b.Path, filepath.Join(root, "etc"))
}

const px4Model = "sihsim_rover_ackermann"

func hasRover(airframes []os.DirEntry) bool {
	for _, airframe := range airframes {
		if matched, _ := filepath.Match("*_"+px4Model, airframe.Name()); matched {
			return true
		}
	}
	return false
}

// px4Command replaces PX4's five MAVLink links on fixed ports, with one to address. It also returns
// the files that PX4 makes outside its folder.
func (b Binary) px4Command(spec Spec, address string) (cmd *exec.Cmd, tempFiles []string, err error) {
	scripts, err := b.px4Scripts()
	if err != nil {
		return nil, nil, err
	}
	_, ourPort, err := net.SplitHostPort(address)
	if err != nil {
		return nil, nil, err
	}
	itsPort, err := freeUDPPort()
	if err != nil {
		return nil, nil, err
	}
	// PX4's start-up script looks for this one on PATH.
	links := fmt.Sprintf("mavlink start -x -u %d -o %s -r 400000 -m minimal\n", itsPort, ourPort)
	if err := os.WriteFile(filepath.Join(spec.Dir, "px4-rc.mavlink"), []byte(links), 0o644); err != nil {
		return nil, nil, err
	}
	instance := ourPort // no other PX4 on this computer may have the same number
	cmd = exec.Command(b.Path, "-d", "-i", instance, "-w", spec.Dir, scripts)
	cmd.Env = append(os.Environ(),
		"PATH="+spec.Dir+string(os.PathListSeparator)+os.Getenv("PATH"),
		"PX4_SIMULATOR=sihsim", "PX4_SIM_MODEL="+px4Model, "PX4_SIM_SPEED_FACTOR="+number(spec.Speedup),
		"PX4_HOME_LAT="+number(spec.Home.Lat()), "PX4_HOME_LON="+number(spec.Home.Lon()), "PX4_HOME_ALT=0")
	for _, p := range lastWins(append(px4Params(spec), spec.Params...)) {
		cmd.Env = append(cmd.Env, "PX4_PARAM_"+p.Name+"="+number(p.Value))
	}
	return cmd, []string{"/tmp/px4_lock-" + instance, "/tmp/px4-sock-" + instance}, nil
}

func px4Params(spec Spec) []Param {
	const surfaceBoat, holdOnLoss = 11, 5
	return []Param{
		{"MAV_SYS_ID", float64(spec.System)}, {"MAV_TYPE", surfaceBoat}, {"SDLOG_MODE", -1},
		{"COM_OBL_RC_ACT", holdOnLoss}, {"COM_OF_LOSS_T", 2}, // PX4's script would multiply it by the speed-up
		{"RO_SPEED_LIM", spec.Speed}, {"RO_MAX_THR_SPEED", 3.8}, // as supplied, it runs up to a sixth too fast
		{"SIM_BAT_MIN_PCT", 100}, {"IMU_INTEG_RATE", 200}, {"IMU_GYRO_RATEMAX", 200}, // the slowest, and so the cheapest
	}
}

func freeUDPPort() (int, error) {
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, err
	}
	defer socket.Close()
	return socket.LocalAddr().(*net.UDPAddr).Port, nil
}
