// One line on standard error that is rewritten as a job goes on, and erased at its end.
#pragma once

#include <string>

#include "sureflow/v1/common.pb.h"

namespace sureflow::cli {

std::string Describe(const v1::Progress& progress);

class ProgressLine {
 public:
  ~ProgressLine();
  void Show(const v1::Progress& progress);

 private:
  bool shown_ = false;
};

}  // namespace sureflow::cli
