# From one replica of a supervisor to another.

# A message of go.etcd.io/raft, as its protocol buffer.
uint8 RAFT=0
# A replica with no journal asks how far the others have got, and they answer.
uint8 QUESTION=1
uint8 ANSWER=2

# That of the journal's format, which covers what replicas tell each other.
uint32 version
# A digest of the members' names, and the identity of the fleet, or zero if the sender has none yet.
uint64 members
uint64 fleet
string sender
uint8 kind
uint8[] data
# CRC-32C of data.
uint32 checksum
