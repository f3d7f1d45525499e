package pluginv1

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// exitGrace is how long a plugin has to leave its device in order before it is killed.
const exitGrace = time.Second

// ErrExited says that a plugin has gone.
var ErrExited = errors.New("it exited, or closed its connection")

// Process is a running plugin, as Shoal and the test kit see it.
type Process struct {
	Name string // from its Description

	client     *plugin.Client
	conn       *grpc.ClientConn
	socketDir  string
	exited     chan struct{}
	session    context.Context
	endSession context.CancelFunc
	kill       context.CancelFunc
}

// Launch starts the program at path, opens it with the options, and checks that it plays the role.
// What the program prints goes to output, from several goroutines. The caller must Close the result.
func Launch(ctx context.Context, path string, role Role, options map[string]string, output io.Writer) (*Process, error) {
	program, err := filepath.Abs(path) // never searched for: only the file that was named is run
	if err != nil {
		return nil, err
	}
	p := &Process{exited: make(chan struct{})}
	if p.socketDir, err = os.MkdirTemp("", "shoal-plugin"); err != nil {
		return nil, err
	}
	p.session, p.endSession = context.WithCancel(ctx)
	life, kill := context.WithCancel(context.Background())
	p.kill = kill
	p.client = plugin.NewClient(clientConfig(command(life, program, p.socketDir), output))

	opening, cancel := context.WithTimeout(ctx, OpenTimeout)
	defer cancel()
	disarm := context.AfterFunc(opening, func() { p.endSession(); kill() })
	err = p.open(role, options)
	if !disarm() {
		err = fmt.Errorf("it had not opened within %s: %w", OpenTimeout, opening.Err())
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// command keeps Shoal's own settings, which include keys, out of the plugin's environment.
func command(life context.Context, program, socketDir string) *exec.Cmd {
	cmd := exec.CommandContext(life, program)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(strings.ToUpper(variable), "SHOAL_")
	})
	cmd.Env = append(cmd.Env, plugin.EnvUnixSocketDir+"="+socketDir)
	killChildrenToo(cmd)
	return cmd
}

func clientConfig(cmd *exec.Cmd, output io.Writer) *plugin.ClientConfig {
	return &plugin.ClientConfig{
		HandshakeConfig:  handshake(),
		Plugins:          plugin.PluginSet{servicesKey: &services{}},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Cmd:              cmd,
		SkipHostEnv:      true,
		Logger:           silentLogger(),
		Stderr:           output,
		SyncStdout:       output,
		SyncStderr:       output,
		GRPCDialOptions:  []grpc.DialOption{grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessageBytes))},
	}
}

func silentLogger() hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Level: hclog.Off, Output: io.Discard})
}

func (p *Process) open(role Role, options map[string]string) error {
	protocol, err := p.client.Client()
	if err != nil {
		return handshakeError(err)
	}
	dispensed, err := protocol.Dispense(servicesKey)
	if err != nil {
		return err
	}
	p.conn = dispensed.(*grpc.ClientConn)
	stream, err := NewPluginClient(p.conn).Open(p.session, &OpenRequest{Options: options})
	if err != nil {
		return withoutStatus(err)
	}
	description, err := stream.Recv()
	if err != nil {
		return withoutStatus(err)
	}
	if description.Role != role {
		return fmt.Errorf("it is a %s plugin, not a %s", description.Role.word(), role.word())
	}
	p.Name = description.Name
	go func() {
		_, _ = stream.Recv() // whatever follows the description ends the session
		close(p.exited)
	}()
	return nil
}

// Exited is closed when the plugin has gone.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// handshakeError shortens go-plugin's page of advice to a line.
func handshakeError(err error) error {
	line, _, _ := strings.Cut(err.Error(), "\n")
	if strings.HasPrefix(line, "Unrecognized remote plugin message") || strings.Contains(line, "exited before") {
		return errors.New("it gave no handshake: it is not a Shoal plugin, or it printed or exited before serving")
	}
	return errors.New(line)
}

func (r Role) word() string { return strings.ToLower(strings.TrimPrefix(r.String(), "ROLE_")) }

// Stream passes a driver's pings to take, until take returns an error, the driver fails or breaks the
// contract, or the context given to Launch ends. It always returns an error.
func (p *Process) Stream(take func(*Ping) error) error {
	ctx, cancel := context.WithCancelCause(p.session)
	defer cancel(nil)
	watchdog := time.AfterFunc(PingTimeout, func() { cancel(fmt.Errorf("it sent no ping for %s", PingTimeout)) })
	defer watchdog.Stop()

	stream, err := NewDriverClient(p.conn).Stream(ctx, &StreamRequest{})
	if err != nil {
		return exwithoutStatus(ctx, err)
	}
	var meter floodMeter
	for {
		ping, err := stream.Recv()
		if err != nil {
			return exwithoutStatus(ctx, err)
		}
		watchdog.Reset(PingTimeout)
		if err := meter.count(time.Now(), ping); err != nil {
			return err
		}
		if err := ping.Validate(); err != nil {
			return err
		}
		if err := take(ping); err != nil {
			return err
		}
	}
}

// Classify asks a classifier for a verdict, and checks it.
func (p *Process) Classify(detection *Detection) (*Verdict, error) {
	ctx, cancel := context.WithTimeoutCause(p.session, VerdictTimeout, fmt.Errorf("it gave no verdict within %s", VerdictTimeout))
	defer cancel()
	verdict, err := NewClassifierClient(p.conn).Classify(ctx, detection)
	if err != nil {
		return nil, exwithoutStatus(ctx, err)
	}
	return verdict, verdict.Validate()
}

// Close tells the plugin to exit, and kills it if it does not do so promptly.
func (p *Process) Close() {
	p.endSession()
	deadline := time.AfterFunc(exitGrace, p.kill)
	defer deadline.Stop()
	p.client.Kill()
	p.kill()
	_ = os.RemoveAll(p.socketDir) // it holds at most a dead socket
}

func exwithoutStatus(ctx context.Context, err error) error {
	if cause := context.Cause(ctx); cause != nil {
		return cause
	}
	return withoutStatus(err)
}

// withoutStatus strips gRPC's wrapping from an error.
func withoutStatus(err error) error {
	switch {
	case errors.Is(err, io.EOF):
		return errors.New("it ended its stream")
	case status.Code(err) == codes.Unavailable:
		return ErrExited
	}
	return errors.New(status.Convert(err).Message())
}
