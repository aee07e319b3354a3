// The Periods message and the struct, each as the other. CheckPeriods checks the values.
#pragma once

#include "core/network/periods.h"
#include "sureflow/v1/periods.pb.h"

namespace sureflow {

Periods FromProto(const v1::Periods& message);
v1::Periods ToProto(const Periods& periods);

}  // namespace sureflow
