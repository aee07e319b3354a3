// What both programs do around their main function.
#pragma once

#include <functional>

namespace sureflow::server {

// Guards the process's memory, and returns the exit status of `main`. If that cannot get memory or
// a thread, says so on standard error under the program's `name`, and returns 1.
int RunProgram(const char* name, const std::function<int()>& main);

}  // namespace sureflow::server
