package yamlfile

// IsBlank reports whether v is a text with nothing in it, as "" is. [Value.Text] refuses one.
func (v Value) IsBlank() bool { return v.IsScalar() && v.scalar() == "" }
