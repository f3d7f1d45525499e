// Package plugins is the SDK for Shoal's plugins: programs that Shoal starts on a vehicle, to read a sonar
// that it does not know or to classify what the sonars find.
//
// A Driver sends a sonar's pings, and Shoal finds the objects in them, places them and credits the water as searched. A
// Classifier is shown each object, and says whether it is like a mine.
//
// A plugin's main function calls ServeDriver or ServeClassifier, and prints nothing before that. Afterwards,
// what it prints goes to Shoal's log. Package pluginv1 has the messages, and package plugintest checks a plugin.
package plugins

import (
	"context"

	"google.golang.org/grpc"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

// Driver reads a sonar.
type Driver interface {
	// Stream calls send with each ping as it is heard, until ctx ends or the sonar fails. After it
	// returns, the program is restarted. Shoal credits water as searched while pings arrive, so a driver
	// must never repeat an old ping, or invent one, to cover a silence.
	Stream(ctx context.Context, send func(*pluginv1.Ping) error) error
}

// Classifier judges objects.
type Classifier interface {
	// Classify is called for one detection at a time. After an error the detection keeps the class
	// that it had, and the program is restarted.
	Classify(ctx context.Context, detection *pluginv1.Detection) (*pluginv1.Verdict, error)
}

// ServeDriver runs the program as a driver, and returns when Shoal has finished with it. The name is for
// Shoal's log. Open is called once; its error should say which option is wrong.
func ServeDriver(name string, open func(Options) (Driver, error)) {
	driver := &driverServer{session: session[Driver]{name: name, role: pluginv1.Role_ROLE_DRIVER, open: open}}
	pluginv1.Serve(func(server *grpc.Server) {
		pluginv1.RegisterPluginServer(server, driver)
		pluginv1.RegisterDriverServer(server, driver)
	})
	driver.waitForStreams()
}

// ServeClassifier is ServeDriver for a classifier.
func ServeClassifier(name string, open func(Options) (Classifier, error)) {
	classifier := &classifierServer{session: session[Classifier]{name: name, role: pluginv1.Role_ROLE_CLASSIFIER, open: open}}
	pluginv1.Serve(func(server *grpc.Server) {
		pluginv1.RegisterPluginServer(server, classifier)
		pluginv1.RegisterClassifierServer(server, classifier)
	})
}
