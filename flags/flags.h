// Declares and parses command-line flags. CLI11 does the work, and is compiled only behind this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}
namespace google::protobuf {
class EnumDescriptor;
}

namespace sureflow {

inline constexpr int kUsageExitStatus = 2;

// A flag's function is called only if the flag is given. A name is "--flag" or "-f,--flag", or
// for an argument that must be given, "FILE".
class Flags {
 public:
  template <typename T>
  using Setter = std::function<void(T)>;

  // A flag that was given, and a value of it that may name a file.
  struct Path {
    std::string flag;
    std::string path;
  };

  // With a prefix such as "SUREFLOW_", --max-queue can also be set as SUREFLOW_MAX_QUEUE.
  Flags(const std::string& program, const std::string& summary,
        std::string environment_prefix = "");

  // A subcommand; one must then be chosen.
  Flags Command(const std::string& name, const std::string& summary);
  bool chosen() const;
  // Leaves this command out of the list in --help.
  void Hide();
  // Whether this command has a flag of that name, such as "--top".
  bool Has(const std::string& name) const;

  // The heading in --help of the flags declared from now on.
  void Group(std::string heading) { group_ = std::move(heading); }

  // What --help prints last, such as an example.
  void Footer(const std::string& text);

  void Switch(const std::string& name, const std::string& help, Setter<bool> set);
  void Text(const std::string& name, const std::string& help, Setter<const std::string&> set);
  // May be repeated; `set` is called for each value.
  void Repeated(const std::string& name, const std::string& help, Setter<const std::string&> set);
  // The same, and values may also be joined by commas.
  void List(const std::string& name, const std::string& help, Setter<const std::string&> set);
  // Any double but NaN.
  void Number(const std::string& name, const std::string& help, Setter<double> set);
  // From `least` to the largest int.
  void Integer(const std::string& name, const std::string& help, int least, Setter<int> set);
  void Unsigned(const std::string& name, const std::string& help, Setter<uint64_t> set);
  // Such as 250ms, 10s or 2m; a bare number is seconds. Positive, unless `zero_allowed`.
  void Seconds(const std::string& name, const std::string& help, Setter<double> set,
               bool zero_allowed = false);
  // Such as 4096, 512KiB, 64MB or 1GiB. Positive.
  void Bytes(const std::string& name, const std::string& help, Setter<size_t> set);
  // As Text and Repeated, but --help calls the value a file.
  void InputFile(const std::string& name, const std::string& help, Setter<const std::string&> set,
                 bool repeated = false);
  // A file that the program will write.
  void OutputFile(const std::string& name, const std::string& help, Setter<const std::string&> set);
  // A number, for which `set` is called, or else `word`, for which `choose` is.
  void NumberOr(const std::string& word, const std::string& name, const std::string& help,
                Setter<double> set, std::function<void()> choose);
  // Calls `set` with the contents of the named file.
  void FileContents(const std::string& name, const std::string& help,
                    Setter<const std::string&> set);
  void Choice(const std::string& name, const std::string& help, std::vector<std::string> choices,
              Setter<const std::string&> set);
  // The values of a proto enum without their common prefix, so ALGORITHM_SPEA_T is "spea-t".
  // `set` gets the value's number. A value that ends in _UNSPECIFIED is not offered.
  void Enum(const std::string& name, const std::string& help,
            const google::protobuf::EnumDescriptor* type, Setter<int> set);

  // Returns an exit status if the program should end: after --help, --version or a usage error,
  // which it has printed.
  std::optional<int> Parse(int argc, const char* const* argv);

  // After Parse: the values of the OutputFile flags, and of all that could name a file to read. The
  // latter include any text, so that no flag can be forgotten.
  const std::vector<Path>& outputs() const { return paths_->outputs; }
  const std::vector<Path>& inputs() const { return paths_->inputs; }

 private:
  struct Paths {
    std::vector<Path> outputs;
    std::vector<Path> inputs;
  };

  // `take` returns what to use instead if it refuses the text, and else nothing.
  using Taker = std::function<std::string(const std::string&)>;
  enum class Values { kOne, kRepeated, kList };

  void Add(const std::string& name, const std::string& help, const std::string& type, Taker take,
           Values values = Values::kOne);

  // Takes any text, and notes it in `paths`.
  static Taker AnyPath(const std::string& name, std::vector<Path>& paths,
                       Setter<const std::string&> set);
  // The words for a command or a flag that does not exist, if that was the mistake.
  std::optional<std::string> Mistyped() const;

  std::shared_ptr<Paths> paths_ = std::make_shared<Paths>();
  std::shared_ptr<CLI::App> root_;
  CLI::App* app_;
  std::string environment_prefix_;
  std::string group_ = "Options";
};

// A setter that assigns to `target`, which must outlive the parse.
template <typename T>
auto Into(T& target) {
  return [&target](const auto& value) { target = value; };
}

}  // namespace sureflow
