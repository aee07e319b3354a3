// The values that all answers share, as messages.
#pragma once

#include "core/base/budget.h"
#include "core/base/estimate.h"
#include "core/base/progress.h"
#include "core/network/physics.h"
#include "core/outages/unserved.h"
#include "sureflow/v1/common.pb.h"

namespace sureflow {

v1::Termination ToProto(Termination termination);
Physics FromProto(v1::Physics physics);
v1::Physics ToProto(Physics physics);
v1::Method ToProto(Method method);
v1::Estimate ToProto(const Estimate& estimate);
v1::Progress ToProto(const Progress& progress, double seconds);
// Lists the first 100 of the loads.
v1::UnservedLoad ToProto(const Network& network, const internal::Unserved& figure);

}  // namespace sureflow
