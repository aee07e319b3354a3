// Each question's main table, in full, with the names and ends of its edges.
#pragma once

#include <string>

#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

// Columns have the names of the response's fields. Requires the response of a question.
std::string MainTableAsCsv(const v1::Network& network, const google::protobuf::Message& response);

}  // namespace sureflow::cli
