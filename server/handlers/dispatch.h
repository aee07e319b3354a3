// The DC side of the Solve handler.
#pragma once

#include "core/solve/solve.h"
#include "server/handlers/job.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::server {

absl::StatusOr<v1::SolveResponse> AnswerDispatch(const v1::SolveRequest& request,
                                                 const SolveOptions& options, Job& job);

// Warns if a transport plan's outputs would overload a grid that has reactances.
void CheckPlanUnderDc(const Network& network, const EdgeFlow& flow, Job& job,
                      v1::SolveResponse& response);
Budget LeavingTimeForDcCheck(const Network& network, const Budget& budget);

}  // namespace sureflow::server
