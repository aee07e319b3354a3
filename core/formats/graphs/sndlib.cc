// SNDlib networks, in the native format and as XML. Links are read as undirected.
#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "core/formats/graphs/readers.h"
#include "core/formats/graphs/xml.h"
#include "core/formats/positions.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

class Builder {
 public:
  explicit Builder(Reading& reading) : reading_(reading) {
    if (const std::optional<int> module = reading.options().module; module && *module < 1) {
      reading.Fail(0, "`module` is %d; count modules from 1", *module);
    }
  }

  void AddNode(int line, const std::string& id, std::string_view x, std::string_view y) {
    if (id.empty() || !nodes_.insert(id).second) {
      reading_.Fail(line, "the node id %s is empty or repeated; give each node its own",
                    Quoted(id));
    }
    NodeSpec& node = reading_.AddNode(spec_, line, {.id = id});
    if (x.empty() && y.empty()) return;
    node.position = {reading_.Number(line, x, "the longitude"),
                     reading_.Number(line, y, "the latitude"), true};
  }

  void AddLink(int line, EdgeSpec link, double installed, const std::vector<double>& modules) {
    for (const std::string& end : {link.from, link.to}) {
      if (!nodes_.contains(end))
        reading_.Fail(line, "the link ends at %s, which is not among the nodes", Quoted(end));
    }
    if (!links_.insert(link.id).second)
      reading_.Fail(line, "the link id %s is repeated; give each its own", Quoted(link.id));
    const size_t module = reading_.options().module.value_or(0);
    if (module > modules.size()) lacking_.Add(link.id);
    link.capacity = installed + (module >= 1 && module <= modules.size() ? modules[module - 1] : 0);
    link.directed = false;
    if (link.capacity == 0) empty_.Add(link.id);
    reading_.AddEdge(spec_, line, std::move(link));
  }

  NetworkSpec Finish(std::string unit, int demands) && {
    if (spec_.nodes.empty()) reading_.Fail(0, "it has no nodes; is it a solution or a model file?");
    KeepDegreesOnlyIfPlausible(spec_.nodes);
    spec_.unit = std::move(unit);
    reading_.Assume("links are undirected");
    if (const std::optional<int> module = reading_.options().module) {
      reading_.Assume("each link has its module %d on top of what is installed", *module);
      if (lacking_) reading_.Warn("there is no such module for %s", lacking_.Of("link"));
    } else if (empty_) {
      reading_.Warn("no capacity is installed on %s of %d; `module` N adds each link's Nth module",
                    empty_.Of("link"), spec_.edges.size());
    }
    if (demands > 0)
      reading_.Note("skipped %s; name terminals with `sources` and `sinks`",
                    Counted(demands, "demand"));
    return std::move(spec_);
  }

 private:
  Reading& reading_;
  NetworkSpec spec_;
  absl::flat_hash_set<std::string> nodes_;
  absl::flat_hash_set<std::string> links_;
  Tally empty_;
  Tally lacking_;
};

class Tokens {
 public:
  Tokens(std::string_view text, Reading& reading) : lines_(text), reading_(reading) { Advance(); }

  int line() const { return line_; }
  std::string_view Peek() const { return next_; }  // Empty at the end.
  bool Take(std::string_view token) {
    if (next_ != token) return false;
    Advance();
    return true;
  }
  void Expect(std::string_view token) {
    if (!Take(token)) Unexpected(std::string(token));
  }
  std::string Word(const char* what) {
    if (next_.empty() || next_ == "(" || next_ == ")") Unexpected(what);
    std::string word(next_);
    Advance();
    return word;
  }
  double Number(const char* what) {
    const int line = line_;
    return reading_.NonNegative(line, Word(what), what);
  }

 private:
  [[noreturn]] void Unexpected(const std::string& wanted) const {
    reading_.Fail(line_, "found %s where %s should be",
                  next_.empty() ? "the end of the file" : Quoted(next_), wanted);
  }

  void Advance() {
    reading_.Poll();
    while ((rest_ = Trim(rest_)).empty() && lines_.Next(rest_)) {
      rest_ = rest_.starts_with('?') ? "" : rest_.substr(0, rest_.find('#'));
    }
    line_ = lines_.number();
    next_ = rest_.substr(0, std::max<size_t>(rest_.find_first_of(" \t()"), 1));
    rest_.remove_prefix(next_.size());
  }

  Lines lines_;
  Reading& reading_;
  std::string_view rest_;
  std::string_view next_;
  int line_ = 0;
};

void ReadNode(Tokens& in, Builder& builder) {
  const int line = in.line();
  const std::string id = in.Word("a node's id");
  std::string x;
  std::string y;
  if (in.Take("(") && !in.Take(")")) {
    x = in.Word("the longitude");
    y = in.Word("the latitude");
    in.Expect(")");
  }
  builder.AddNode(line, id, x, y);
}

void ReadLink(Tokens& in, Builder& builder) {
  const int line = in.line();
  EdgeSpec link{.id = in.Word("a link's id")};
  in.Expect("(");
  link.from = in.Word("the link's source");
  link.to = in.Word("the link's target");
  in.Expect(")");
  const double installed = in.Number("the installed capacity");
  for (const char* cost : {"the installed capacity's cost", "the routing cost", "the setup cost"})
    in.Number(cost);
  std::vector<double> modules;
  for (in.Expect("("); !in.Take(")"); in.Number("a module's cost")) {
    modules.push_back(in.Number("a module's capacity"));
  }
  builder.AddLink(line, std::move(link), installed, modules);
}

NetworkSpec ReadNative(std::string_view text, Reading& reading) {
  Builder builder(reading);
  std::string unit;
  int demands = 0;
  for (Tokens in(text, reading); !in.Peek().empty();) {
    const std::string section = in.Word("a section's name");
    in.Expect("(");
    for (size_t depth = 1; depth > 0;) {
      if (in.Take(")")) {
        --depth;
      } else if (section == "NODES") {
        ReadNode(in, builder);
      } else if (section == "LINKS") {
        ReadLink(in, builder);
      } else if (in.Take("(")) {
        reading.Limit(in.line(), ++depth, kMaxFileNesting, "levels of nesting");
        demands += section == "DEMANDS";
      } else if (in.Word(")") == "unit" && section == "META") {
        const int line = in.line();
        if (in.Take("=") && in.line() == line) unit = in.Word("the unit");
      }
    }
  }
  return std::move(builder).Finish(unit, demands);
}

NetworkSpec ReadXml(std::string_view text, Reading& reading) {
  XmlFile xml(text, reading);
  Builder builder(reading);
  const pugi::xml_node structure = xml.root().child("networkStructure");
  for (const pugi::xml_node node : structure.child("nodes").children("node")) {
    const pugi::xml_node at = node.child("coordinates");
    builder.AddNode(xml.Line(node), xml.Attribute(node, "id"), xml.Text(at.child("x")),
                    xml.Text(at.child("y")));
  }
  for (const pugi::xml_node link : structure.child("links").children("link")) {
    const int line = xml.Line(link);
    const auto capacity = [&](pugi::xml_node module) {
      return module.empty() ? 0
                            : reading.NonNegative(line, xml.Text(module.child("capacity")),
                                                  "a module's capacity");
    };
    std::vector<double> modules;
    for (const pugi::xml_node module : link.child("additionalModules").children("addModule")) {
      modules.push_back(capacity(module));
    }
    builder.AddLink(
        line,
        {xml.Attribute(link, "id"), xml.Text(link.child("source")), xml.Text(link.child("target"))},
        capacity(link.child("preInstalledModule")), modules);
  }
  const auto demands = xml.root().child("demands").children("demand");
  return std::move(builder).Finish(xml.Text(xml.root().child("meta").child("unit")),
                                   std::distance(demands.begin(), demands.end()));
}

}  // namespace

NetworkSpec ReadSndlib(std::string_view text, Reading& reading) {
  return Trim(text).starts_with('<') ? ReadXml(text, reading) : ReadNative(text, reading);
}

}  // namespace sureflow
