// The laws that a flow obeys.
#pragma once

namespace sureflow {

// In any one state, the load served is at most as great under kDc as under kTransport, and under
// that as on the copper plate.
enum class Physics {
  kTransport,    // Flow goes wherever there is room.
  kDc,           // It also divides by reactance.
  kCopperPlate,  // All buses are one, so that only generation and load count.
};

}  // namespace sureflow
