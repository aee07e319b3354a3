// Errors at the library's boundaries. Bad input names the place, the value and the remedy.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "core/base/budget.h"

namespace sureflow {

template <typename... Args>
absl::Status BadInput(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return absl::InvalidArgumentError(absl::StrFormat(format, args...));
}

// The error of a job whose budget ended before it had any valid answer, while `doing` something.
absl::Status OutOfBudget(const Budget& budget, std::string_view doing);

// A user's text in quotes, fit for a message: valid UTF-8 on one line, and cut if it is long.
std::string Quoted(std::string_view text);

// The shortest decimal that reads back as `value`.
std::string Decimal(double value);

}  // namespace sureflow

#define SUREFLOW_RETURN_IF_ERROR(expression)                                \
  do {                                                                      \
    if (absl::Status status_ = (expression); !status_.ok()) return status_; \
  } while (false)

// SUREFLOW_ASSIGN_OR_RETURN(const Network network, Network::Create(spec));
#define SUREFLOW_ASSIGN_OR_RETURN(target, expression) \
  SUREFLOW_ASSIGN_VIA_(SUREFLOW_JOIN_(result_, __LINE__), target, expression)
#define SUREFLOW_JOIN_(a, b) SUREFLOW_PASTE_(a, b)
#define SUREFLOW_PASTE_(a, b) a##b
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define SUREFLOW_ASSIGN_VIA_(result, target, expression) \
  auto result = (expression);                            \
  if (!result.ok()) return result.status();              \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
