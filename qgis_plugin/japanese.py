"""The engine's commonest messages in Japanese. ``{}`` is any text, and the first match wins."""

LINES = {
    "Starting": "開始しています",
    "Done": "完了",
    "Waiting for a worker": "サーバの順番を待っています",
    "Reading {} and the rates": "{0} と率の表を読み込んでいます",
    "Reading {}": "{0} を読み込んでいます",
    "Writing {}": "{0} を書き出しています",
    "Finding the neighbours of {} regions": "{0} 地域の隣接関係を求めています",
    "Projecting {} region{} with {}": "{0} 地域を {2} で推計しています",
    "Running the rates": "率を適用しています",
    "Smoothing": "平滑化しています",
    "Total: {} in {}, {} in {}.": "総人口は {1}年の {0} 人から、{3}年に {2} 人となります。",
    "{} people of unknown age in {} ({}) are spread in proportion, by region and sex.": (
        "{1}年の年齢不詳 {0} 人（{2}）は、地域・男女別に按分しました。"
    ),
    "{}: the open age group is {}+ in {}, so it is that in every year.": (
        "{0}: {2}年の最後の年齢階級が {1}歳以上のため、すべての年をこれにそろえました。"
    ),
    "{}: codes such as {} are read as {}.": "{0}: コード {1} などは {2} のように読み替えました。",
    "{} is not UTF-8, and is read as CP932 (Shift JIS).": "{0} は Shift JIS（CP932）として読み込みました。",
    "{}: '-' in the column {} is read as zero.": "{0}: {1} 列の「-」は 0 として読み込みました。",
    "{}: set aside {} row{} with no code.": "{0}: コードのない {1} 行を除きました。",
    "{}: repaired {} invalid shape{} ({}).": "{0}: 不正な図形 {1} 件を修復しました（{3}）。",
    "{}: added {} link{}, removed {}.": "{0}: 隣接関係を {1} 件追加し、{3} 件削除しました。",
    "Survival comes from a model of Japan's life tables of {}, at {}, by prefecture{}": (
        "生残率は、{0}年の生命表に基づくモデルから都道府県別に求めました。"
    ),
    "Survival comes from a model of Japan's life tables of {}, at {}, for Japan as a whole{}": (
        "生残率は、{0}年の生命表に基づくモデルから求めた全国値です。"
        "日本以外の地域では `survival` を指定してください。"
    ),
    "Outliers are not judged: that takes four censuses.": "異常値の判定には4回分の国勢調査が必要なため、判定していません。",
    "{} islands.": "隣接地域のない地域は {0} 件です。",
    "{} island{}: {}.": "隣接地域のない地域は {0} 件です: {2}",
    "No control totals were given: regions add up to the projection of them all as one.": (
        "`control` の指定がないため、全地域を一つとして推計した人口に合計を一致させました。"
    ),
    "No control totals were given: regions add up to their parent's projection.": (
        "`control` の指定がないため、上位地域（都道府県）の推計人口に合計を一致させました。"
    ),
    "ipss2023 is the 2018 pool model with migration from the last three periods together{}": (
        "ipss2023 は、2018年推計のプールモデルに、直近3期間の移動傾向と20～44歳女性に対する"
        "子ども女性比を用いたものです。社人研による個別地域の補正は含みません。"
    ),
    "Estimated: out-migration rates, from a standard age schedule and {}": (
        "転出率は標準的な年齢パターンから推定しました。"
        "国勢調査の値は `out_migration` で指定できます。"
    ),
    "Estimated: in-migrants' origins, by a gravity model on {}": (
        "転入元の構成は重力モデルで推定しました。国勢調査の値は `origins` で指定できます。"
    ),
    "A period in which a region halved or doubled is not taken for its trend, if it has another: {}.": (
        "人口が半減または倍増した期間は、ほかの期間があれば傾向の算出に使いません: {0}"
    ),
    "The method looks back over {} censuses; it uses the {} that there are.": (
        "この手法は {0} 回分の国勢調査を使いますが、入力にある {1} 回分で計算しました。"
    ),
    "{} out-rate{} capped at survival; {} negative pool{} set to 0.": "生残率を超える転出率 {0} 件を生残率に、負のプール {2} 件を 0 に置き換えました。",
    "Regions by migration class: {}.": "人口移動の類型別の地域数: {0}",
    "Outliers replaced: {} migration rate{} in {} region{}, and {} child-woman differential{}.": (
        "異常値を置き換えました: {2} 地域の純移動率 {0} 件、子ども女性比の較差 {4} 件。"
    ),
    "Nobody lives in {} in {}, nor in the projection.": "{0} は {1}年の人口が 0 のため、推計値も 0 です。",
    "Check {}: growth of over 20% in every five years {}": (
        "{0} を確認してください。5年ごとに 20% を超える増加は、避難からの帰還など一時的な変化を"
        "延長している可能性があり、合計を一致させる際にほかの地域の人口を減らします。"
    ),
    "No two regions touch. {}": (
        "接している地域がありません。すき間がある場合は `tolerance` をメートルで指定してください。"
    ),
    "Merged {} region{} into {}.": "{0} 地域を {2} に統合しました。",
    "From {} on, the rates of the last given period are held.": "{0}年以降は最終期間の率を固定しました。",
    "{} region{} with {} link{}, in {} component{} (sizes {}).": "{0} 地域、隣接関係 {2} 件、連結成分 {4} 個です。",
    "Smoothed {} group{} apart, by {}.": "{2} による {0} グループを、それぞれ平滑化しました。",
    "{}, {}: mean absolute error {} on totals, {} by sex and age.": (
        "{0}、{1}年の平均絶対誤差: 総人口 {2}、男女・年齢別 {3}"
    ),
    "{}: so that everyone counts once, set aside {}.": "{0}: 重複を避けるため、合計・区・旧市町村などの行を除きました（{1}）。",
    "{}: the areas add up to its own totals.": "{0}: 地域の合計は、表にある総数と一致しました。",
    "{}: its areas fall short of its own totals: {}": "{0}: 地域の合計が、表にある総数に届きません（{1}）",
    "{}: merged {} withheld area{} into those that hold their counts.": "{0}: 秘匿された {1} 地域を合算先にまとめました。",
    "{}: {} ({}) are in a printed total but in no age group, and become age unknown.": (
        "{0}: 総数にあって年齢階級にない {1} 人（{2}）を年齢不詳としました。"
    ),
    # The labels of maps.
    "Population, {}": "{0}年の人口",
    "Smoothed rate{}": "平滑化後の率{0}",
    "Raw rate{}": "平滑化前の率{0}",
    "Error of {} in {}": "{0} の {1}年の誤差",
    "No residents to compare": "比較できる人口なし",
    "No rate": "率なし",
    "Below {}": "{0} 未満",
    "{} or more": "{0} 以上",
}

# Causes, each with its fix.
ERRORS = {
    "there is no such file": "ファイルが見つかりません。名前とフォルダを確認してください。",
    "it is required": "指定が必要です。",
    "it is empty": "内容が空です。1行目に列名のある表を指定してください。",
    "it has a header and no rows": "列名だけでデータがありません。フィルタや選択を確認してください。",
    "it has no column {} (found {})": "必要な列 {0} がありません（見つかった列: {1}）。列名を直してください。",
    "it has no field {} (found {})": (
        "フィールド {0} がありません（見つかったもの: {1}）。詳細パラメータの `code_field` で指定してください。"
    ),
    "the codes differ: {}": (
        "地域コードが一致しません（{0}）。両方に同じ地域をそろえてください。"
        "市町村合併でコードが変わるため、同じ時点のデータが必要です。"
    ),
    "{} is not a number": "{0} は数値ではありません。X や *** などの秘匿値は推定値に置き換えてください。",
    "{} is negative": "{0} が負の値です。0 以上の値にしてください。",
    "{} is not male or female": "{0} は性別として読めません。男・女（male, female）にし、総数の行は除いてください。",
    "{} is not a whole number from {} to {}": (
        "{0} は {1}～{2} の整数ではありません。年は西暦、年齢は階級の下限（0, 5, 10, …、不詳は -1）にしてください。"
    ),
    "{} is not a Japanese code, as the others are": "{0} は市区町村コードではありません。この行を直すか除いてください。",
    "{} is repeated from {} ({} in all)": "{0} が重複しています（{1}）。同じ組合せは1行だけにしてください。",
    "there is no row for {} ({} missing in all)": (
        "{0} の行がありません。すべての組合せに行が必要です（該当者がいなければ 0）。"
    ),
    "the censuses of {} and {} are not five years apart": "{0}年と {1}年が5年間隔ではありません。5年ごとの年だけにしてください。",
    "it has no rows for the base year {}": "基準年 {0} のデータがありません。表にある年を指定してください。",
    "{} is not 5, 10, ... or {} years after the base year, {}": (
        "{0} は基準年 {2} から5年刻みの年ではありません。5年後、10年後…の年を指定してください。"
    ),
    "{} needs two censuses, and has only that of {}": "{0} には2回分の国勢調査が必要ですが、{1}年しかありません。5年前の人口を加えてください。",
    "{} is to smooth over neighbours, and none are known": "{0} には隣接関係が必要です。`boundaries` を指定してください。",
    "it has no effect {}": "今の設定では効果がありません（{0}）。既定値に戻してください。",
    "no code is or starts with {}": "{0} に当たる地域コードがありません。",
    "it has no coordinate reference system (CRS)": "座標参照系がありません。`crs` で指定してください（日本の経緯度は EPSG:6668）。",
    "it has no features": "地物がありません。フィルタを確認してください。",
    "GeoJSON needs shapes": "GeoJSON には図形が必要です。`boundaries` を指定してください。",
    "it has {} people in {}, but no ages": "年齢別の人口がありません。男女・5歳階級別の表（2020年国勢調査では 2-7-1 表）が必要です。",
    "it has {} but only the age groups {}": "年齢区分が {1} しかありません。男女・5歳階級別の表（2020年国勢調査では 2-7-1 表）が必要です。",
    "the download is cut off: {}": "ダウンロードが途中で分割されています。地域や項目を絞って取得し直してください。",
    "it does not say which year it is for": "何年のデータか分かりません。年を指定してください。",
    "the count for {} is withheld or empty": "{0} の値が秘匿または空欄です。0 とは扱えないため、推定値を入れてください。",
    "{} is empty": "{0} が空欄です。値を入れるか、この行を除いてください。",
}
