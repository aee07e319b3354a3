#include "server/program.h"

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>
#include <system_error>

#include "server/memory/guard.h"

namespace sureflow::server {
namespace {

constexpr char kNoMemory[] = "out of memory; allow the program more, or use a smaller network";
constexpr char kNoThread[] = "cannot start a thread; allow the program more processes or memory";

// A handler for std::terminate takes no arguments.
const char* program_name = "";
std::terminate_handler usual_terminate = nullptr;

// Null unless the current exception means that memory or a thread could not be had.
const char* CurrentShortage() {
  try {
    if (std::current_exception() != nullptr) throw;
  } catch (const std::bad_alloc&) {
    return kNoMemory;
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::resource_unavailable_try_again) return kNoThread;
  } catch (...) {
    return nullptr;
  }
  return nullptr;
}

int Complain(const char* shortage) {
  std::fprintf(stderr, "%s: %s\n", program_name, shortage);
  return 1;
}

}  // namespace

int RunProgram(const char* name, const std::function<int()>& main) {
  program_name = name;
  usual_terminate = std::set_terminate([] {
    if (const char* shortage = CurrentShortage()) std::_Exit(Complain(shortage));
    usual_terminate();
  });
  GuardMemory(Allowance::OfThisProcess());
  try {
    const Refusable refusable(true);
    const int exit_status = main();
    return exit_status == 0 && refusable.failed() ? Complain(kNoMemory) : exit_status;
  } catch (...) {
    if (const char* shortage = CurrentShortage()) return Complain(shortage);
    throw;
  }
}

}  // namespace sureflow::server
