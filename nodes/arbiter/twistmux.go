package arbiter

const twistMuxName = "twist_mux"
