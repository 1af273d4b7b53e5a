package base

// ListenAsUsual undoes [Driver.ListenAside].
func (d *Driver) ListenAsUsual() {
	d.input.Close()
	d.hearCommands("cmd_vel")
}
