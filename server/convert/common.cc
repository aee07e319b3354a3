#include "server/convert/common.h"

namespace sureflow {

v1::Termination ToProto(Termination termination) {
  switch (termination) {
    case Termination::kOptimal:
      return v1::TERMINATION_OPTIMAL;
    case Termination::kTargetReached:
      return v1::TERMINATION_TARGET_REACHED;
    case Termination::kUnproved:
      return v1::TERMINATION_UNPROVED;
    case Termination::kTimeLimit:
      return v1::TERMINATION_TIME_LIMIT;
    case Termination::kMemoryLimit:
      return v1::TERMINATION_MEMORY_LIMIT;
    case Termination::kCancelled:
      return v1::TERMINATION_CANCELLED;
    case Termination::kShutdown:
      return v1::TERMINATION_SHUTDOWN;
    case Termination::kPreempted:
      return v1::TERMINATION_PREEMPTED;
  }
  return v1::TERMINATION_UNSPECIFIED;
}

Physics FromProto(v1::Physics physics) {
  if (physics == v1::PHYSICS_DC) return Physics::kDc;
  return physics == v1::PHYSICS_COPPER_PLATE ? Physics::kCopperPlate : Physics::kTransport;
}

v1::Physics ToProto(Physics physics) {
  if (physics == Physics::kDc) return v1::PHYSICS_DC;
  return physics == Physics::kCopperPlate ? v1::PHYSICS_COPPER_PLATE : v1::PHYSICS_TRANSPORT;
}

v1::Method ToProto(Method method) {
  switch (method) {
    case Method::kExact:
      return v1::METHOD_EXACT;
    case Method::kBounds:
      return v1::METHOD_BOUNDS;
    case Method::kSampled:
      return v1::METHOD_SAMPLED;
  }
  return v1::METHOD_UNSPECIFIED;
}

v1::Estimate ToProto(const Estimate& estimate) {
  v1::Estimate message;
  message.set_value(estimate.value);
  message.set_lower(estimate.lower);
  message.set_upper(estimate.upper);
  return message;
}

v1::Progress ToProto(const Progress& progress, double seconds) {
  v1::Progress message;
  message.set_seconds(seconds);
  message.set_phase(progress.phase);
  if (progress.figure) *message.mutable_figure() = ToProto(*progress.figure);
  message.set_done(progress.done);
  message.set_total(progress.total);
  return message;
}

v1::UnservedLoad ToProto(const Network& network, const internal::Unserved& figure) {
  constexpr int kMostListed = 100;
  v1::UnservedLoad message;
  message.set_load(figure.load);
  message.set_unserved(figure.unserved);
  message.set_at_least(figure.at_least);
  message.set_count(static_cast<int>(figure.loads.size()));
  for (const internal::ShortLoad& load : figure.loads) {
    if (message.loads_size() == kMostListed) break;
    v1::ShortLoad& item = *message.add_loads();
    item.set_edge(network.name(load.edge));
    item.set_unserved(load.unserved);
  }
  return message;
}

}  // namespace sureflow
