// What the Connectivity and Design handlers share.
#pragma once

#include "core/connectivity/structure.h"
#include "core/connectivity/topology.h"
#include "server/handlers/job.h"
#include "sureflow/v1/connectivity.pb.h"

namespace sureflow::server {

v1::NetworkStructure StructureMessage(const connectivity::Structure& structure,
                                      const connectivity::Names& names);

// Like Job::LoadNetwork, but generators need no probabilities.
absl::StatusOr<Network> LoadForConnectivity(const v1::Network& message, bool needs_probabilities,
                                            Job& job);

}  // namespace sureflow::server
