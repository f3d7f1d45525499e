package sonar

var (
	chanceByRange     = table{{0.1, 0.42}, {0.3, 0.64}, {0.5, 0.56}, {0.7, 0.62}, {0.9, 0.59}}
	factorByAltitude  = table{{0.125, 1}, {0.16, 0.6}}
	factorByRoughness = table{{1.25, 1}, {1.75, 0.8}}
)
