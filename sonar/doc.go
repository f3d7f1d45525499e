// Package sonar turns what sonars hear into contacts, which are the objects that a survey reports, and says which water
// has been searched.
//
// Data passes through four stages:
//
//   - A [Ping] is one measurement, as a device or a recording gives it.
//   - A [Reading] is what the detector makes of a ping. It says whether the sonar sees the bottom, and holds a
//     [Detection] for each new object, placed relative to the vehicle.
//   - A [Sighting] is a detection placed on the chart. Each vehicle's [Payload] makes them from its readings and its
//     track, and also says, in a [Cover], whether the water that it is passing may be credited as searched.
//   - A [Contact] is one object, merged from all the fleet's sightings of it. Every vehicle's [Fusion] arrives at the
//     same contacts, in whatever order the sightings reach it.
//
// Package live makes readings of a connected sonar, package recording finds the contacts in a file, and package prior
// says where targets are expected.
//
// This package does no I/O and reads no clock. Lengths are metres and angles are radians.
package sonar
