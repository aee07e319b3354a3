#include "flags/flags.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "core/base/status.h"
#include "flags/nearest.h"
#include "google/protobuf/descriptor.h"

namespace sureflow {
namespace {

std::optional<double> ParseNumber(const std::string& text) {
  double value = 0;
  return absl::SimpleAtod(text, &value) && !std::isnan(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> ParseSeconds(const std::string& text) {
  if (double seconds = 0; absl::SimpleAtod(text, &seconds)) return seconds;
  if (absl::Duration span; absl::ParseDuration(text, &span)) return absl::ToDoubleSeconds(span);
  return std::nullopt;
}

std::optional<double> ParseBytes(const std::string& text) {
  constexpr std::pair<const char*, double> kUnits[] = {
      {"", 1},     {"b", 1},        {"kb", 1e3},     {"mb", 1e6},
      {"gb", 1e9}, {"kib", 0x1p10}, {"mib", 0x1p20}, {"gib", 0x1p30}};
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  double count = 0;
  if (!absl::SimpleAtod(text.substr(0, digits), &count)) return std::nullopt;
  for (const auto& [unit, size] : kUnits) {
    if (absl::AsciiStrToLower(text.substr(digits)) == unit) return count * size;
  }
  return std::nullopt;
}

std::string EnvironmentName(const std::string& prefix, const std::string& flag) {
  if (prefix.empty() || !flag.starts_with("--")) return "";
  return prefix + absl::AsciiStrToUpper(absl::StrReplaceAll(flag.substr(2), {{"-", "_"}}));
}

}  // namespace

Flags::Flags(const std::string& program, const std::string& summary, std::string environment_prefix)
    : root_(std::make_shared<CLI::App>(summary, program)),
      app_(root_.get()),
      environment_prefix_(std::move(environment_prefix)) {
  app_->set_version_flag("--version", program + " " SUREFLOW_VERSION);
  app_->failure_message([program](const CLI::App*, const CLI::Error& error) {
    return program + ": " + error.what() + "\nRun with --help for more information.\n";
  });
}

Flags Flags::Command(const std::string& name, const std::string& summary) {
  Flags command = *this;
  app_->require_subcommand(1);
  command.app_ = app_->add_subcommand(name, summary);
  return command;
}

bool Flags::chosen() const { return app_->parsed(); }

void Flags::Hide() { app_->group(""); }

bool Flags::Has(const std::string& name) const {
  return app_->get_option_no_throw(name) != nullptr;
}

void Flags::Footer(const std::string& text) { app_->footer(text); }

void Flags::Add(const std::string& name, const std::string& help, const std::string& type,
                Taker take, Values values) {
  const auto take_all = [name, take = std::move(take)](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      if (const std::string remedy = take(text); !remedy.empty()) {
        throw CLI::ValidationError(name + " is " + Quoted(text) + "; use " + remedy);
      }
    }
    return true;
  };
  CLI::Option* option = app_->add_option(name, take_all, help)->type_name(type)->group(group_);
  option->envname(EnvironmentName(environment_prefix_, name));
  if (name[0] != '-') option->required();
  if (values != Values::kOne) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (values == Values::kList) option->delimiter(',');
}

void Flags::Switch(const std::string& name, const std::string& help, Setter<bool> set) {
  app_->add_flag_function(
          name, [set = std::move(set)](int64_t count) { set(count > 0); }, help)
      ->group(group_)
      ->envname(EnvironmentName(environment_prefix_, name));
}

Flags::Taker Flags::AnyPath(const std::string& name, std::vector<Path>& paths,
                            Setter<const std::string&> set) {
  return [flag = name.substr(name.find(',') + 1), &paths,
          set = std::move(set)](const std::string& text) {
    paths.push_back({flag, text});
    set(text);
    return std::string();
  };
}

void Flags::Text(const std::string& name, const std::string& help, Setter<const std::string&> set) {
  Add(name, help, "TEXT", AnyPath(name, paths_->inputs, std::move(set)));
}

void Flags::Repeated(const std::string& name, const std::string& help,
                     Setter<const std::string&> set) {
  Add(name, help, "TEXT", AnyPath(name, paths_->inputs, std::move(set)), Values::kRepeated);
}

void Flags::List(const std::string& name, const std::string& help, Setter<const std::string&> set) {
  Add(name, help, "A,B,...", AnyPath(name, paths_->inputs, std::move(set)), Values::kList);
}

void Flags::InputFile(const std::string& name, const std::string& help,
                      Setter<const std::string&> set, bool repeated) {
  Add(name, help, "FILE", AnyPath(name, paths_->inputs, std::move(set)),
      repeated ? Values::kRepeated : Values::kOne);
}

void Flags::OutputFile(const std::string& name, const std::string& help,
                       Setter<const std::string&> set) {
  Add(name, help, "FILE", AnyPath(name, paths_->outputs, std::move(set)));
}

void Flags::NumberOr(const std::string& word, const std::string& name, const std::string& help,
                     Setter<double> set, std::function<void()> choose) {
  Add(name, help, "NUMBER|" + word,
      [word, set = std::move(set), choose = std::move(choose)](const std::string& text) {
        if (absl::AsciiStrToLower(text) == word) {
          choose();
        } else if (const std::optional<double> value = ParseNumber(text)) {
          set(*value);
        } else {
          return "a number, or " + word;
        }
        return std::string();
      });
}

void Flags::Number(const std::string& name, const std::string& help, Setter<double> set) {
  Add(name, help, "NUMBER", [set = std::move(set)](const std::string& text) {
    const std::optional<double> value = ParseNumber(text);
    if (!value) return "a number";
    set(*value);
    return "";
  });
}

void Flags::Integer(const std::string& name, const std::string& help, int least, Setter<int> set) {
  Add(name, help, "N", [least, set = std::move(set)](const std::string& text) -> std::string {
    int value = 0;
    if (!absl::SimpleAtoi(text, &value) || value < least) {
      return absl::StrFormat("a whole number from %d to %d", least,
                             std::numeric_limits<int>::max());
    }
    set(value);
    return "";
  });
}

void Flags::Unsigned(const std::string& name, const std::string& help, Setter<uint64_t> set) {
  Add(name, help, "N", [set = std::move(set)](const std::string& text) {
    uint64_t value = 0;
    if (!absl::SimpleAtoi(text, &value)) return "a whole number from 0 to 2^64 - 1";
    set(value);
    return "";
  });
}

void Flags::Seconds(const std::string& name, const std::string& help, Setter<double> set,
                    bool zero_allowed) {
  Add(name, help, "TIME", [zero_allowed, set = std::move(set)](const std::string& text) {
    constexpr double kYear = 365 * 86400;
    const double seconds = ParseSeconds(text).value_or(-1);
    if (!(seconds <= kYear && (seconds >= 1e-9 || (zero_allowed && seconds == 0)))) {
      return "a positive time of at most a year, such as 250ms, 10s or 2m";
    }
    set(seconds);
    return "";
  });
}

void Flags::Bytes(const std::string& name, const std::string& help, Setter<size_t> set) {
  Add(name, help, "SIZE", [set = std::move(set)](const std::string& text) {
    const double bytes = ParseBytes(text).value_or(0);
    if (bytes < 1 || bytes > 0x1p60) return "a positive size, such as 64MiB or 2GB";
    set(static_cast<size_t>(bytes));
    return "";
  });
}

void Flags::FileContents(const std::string& name, const std::string& help,
                         Setter<const std::string&> set) {
  Add(name, help, "FILE", [name, paths = paths_, set = std::move(set)](const std::string& path) {
    paths->inputs.push_back({name, path});
    constexpr const char* kRemedy = "a file that can be read and is not empty";
    std::error_code error;
    if (std::filesystem::is_directory(path, error)) return kRemedy;
    std::ifstream file(path, std::ios::binary);
    const std::string contents(std::istreambuf_iterator<char>(file), {});
    if (contents.empty()) return kRemedy;
    set(contents);
    return "";
  });
}

void Flags::Choice(const std::string& name, const std::string& help,
                   std::vector<std::string> choices, Setter<const std::string&> set) {
  const std::string type = absl::StrJoin(choices, "|");
  Add(name, help, type,
      [choices = std::move(choices), set = std::move(set)](const std::string& text) -> std::string {
        const std::string lower = absl::AsciiStrToLower(text);
        const auto found = std::ranges::find(choices, lower, [](const std::string& choice) {
          return absl::AsciiStrToLower(choice);
        });
        if (found == choices.end()) return "one of " + absl::StrJoin(choices, ", ");
        set(*found);
        return "";
      });
}

void Flags::Enum(const std::string& name, const std::string& help,
                 const google::protobuf::EnumDescriptor* type, Setter<int> set) {
  const size_t prefix = type->value(0)->name().rfind('_') + 1;
  std::vector<std::string> choices;
  std::vector<int> numbers;
  for (int i = 0; i < type->value_count(); ++i) {
    const std::string& value = type->value(i)->name();
    if (value.ends_with("_UNSPECIFIED")) continue;
    choices.push_back(
        absl::AsciiStrToLower(absl::StrReplaceAll(value.substr(prefix), {{"_", "-"}})));
    numbers.push_back(type->value(i)->number());
  }
  Choice(name, help, choices, [choices, numbers, set = std::move(set)](const std::string& choice) {
    set(numbers[std::ranges::find(choices, choice) - choices.begin()]);
  });
}

std::optional<std::string> Flags::Mistyped() const {
  const std::vector<CLI::App*> chosen = root_->get_subcommands();
  const CLI::App& app = chosen.empty() ? *root_ : *chosen[0];
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) {
    if (!command->get_group().empty()) commands.push_back(command->get_name());
  }
  std::vector<std::string> flags;
  for (const CLI::Option* option : app.get_options()) {
    for (const std::string& name : option->get_lnames()) flags.push_back(name);
  }
  for (const std::string& word : app.remaining()) {
    if (word.starts_with("--")) {
      const auto meant = NearestWord(word.substr(2, word.find('=') - 2), flags);
      if (meant) return "there is no flag " + Quoted(word) + "; did you mean --" + *meant + "?";
      return "there is no flag " + Quoted(word) + (chosen.empty() ? "" : " for " + app.get_name());
    } else if (!commands.empty() && !word.starts_with('-')) {
      const auto meant = NearestWord(word, commands);
      return "there is no command " + Quoted(word) + "; " +
             (meant ? "did you mean " + *meant + "?"
                    : "use one of " + absl::StrJoin(commands, ", "));
    }
  }
  return std::nullopt;
}

std::optional<int> Flags::Parse(int argc, const char* const* argv) {
  try {
    root_->parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    const std::optional<std::string> mistyped =
        error.get_exit_code() == 0 ? std::nullopt : Mistyped();
    const int code = mistyped ? root_->exit(CLI::ValidationError(*mistyped)) : root_->exit(error);
    return code == 0 ? 0 : kUsageExitStatus;
  }
  return std::nullopt;
}

}  // namespace sureflow
