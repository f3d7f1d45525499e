package preflight

func inspectPX4(i *inspection) {
	i.limitsSpeed("RO_SPEED_LIM", 1)
	i.apply(rule{
		name: "COM_OBL_RC_ACT", wanted: 5, grade: Unfit,
		otherwise: "if Shoal stops it will not hold, and by default drives straight home at full speed",
	})
	i.apply(rule{
		name: "COM_OF_LOSS_T", wanted: 1, acceptable: func(seconds float64) bool { return seconds <= 3 },
		grade: Advice, otherwise: "it will follow a dead daemon's last set-point for that many seconds",
	})
	i.apply(rule{name: "MAV_FWDEXTSP", wanted: 1, grade: Unfit, otherwise: "set-points are ignored"})
	i.apply(rule{name: "NAV_DLL_ACT", wanted: 0, grade: Advice, warn: true, otherwise: groundStationLoss})
	inspectPX4RadioControl(i)
}

// inspectPX4RadioControl wants both of the modes that Shoal uses exempted from the loss of radio control:
// Offboard, in which it steers, and Hold, in which it arms and leaves the vehicle.
func inspectPX4RadioControl(i *inspection) {
	const (
		sticksDisabled  = 4           // COM_RC_IN_MODE
		holdAndOffboard = 1<<1 | 1<<2 // COM_RCL_EXCEPT
		hold, goHome    = 1, 2        // NAV_RCL_ACT
	)
	if i.value("COM_RC_IN_MODE") == sticksDisabled {
		i.report.add(Fit, "COM_RC_IN_MODE", "%d: radio control is not used", sticksDisabled)
		return
	}
	exempt := i.value("COM_RCL_EXCEPT")
	i.apply(rule{name: "COM_RCL_EXCEPT", wanted: float64(exempt | holdAndOffboard), grade: Advice, warn: true, otherwise: radioControlLoss})
	if exempt&holdAndOffboard != holdAndOffboard {
		i.apply(rule{
			name: "NAV_RCL_ACT", wanted: hold, acceptable: func(action float64) bool { return action != goHome },
			grade: Unfit, otherwise: "on losing radio control it will " + straightHome,
		})
	}
}
