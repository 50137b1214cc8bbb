//! Files that can be read in two ways, or that lose something in reading: each is told of.

use super::{ReadOutcome, matrix, options, samples};
use crate::scenario::data::{Source, Wanted, read_matrix, read_samples};

#[track_caller]
fn assert_reads(reading: ReadOutcome, numbers: &[f64], warning: &str) {
    let (read, warnings) = reading.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(read, numbers, "{warnings}");
    assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}");
}

#[track_caller]
fn assert_refused(reading: ReadOutcome, words: &[&str]) {
    let error = reading.expect_err("it is refused");
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

const THREE_LINKS: [f64; 9] = [0.0, 10.0, 20.0, 10.0, 0.0, 30.0, 20.0, 30.0, 0.0];

#[test]
fn a_list_that_is_square_too_is_told_by_its_names_or_by_the_user() {
    let links = "1,2,10\n1,3,20\n2,3,30\n";
    for header in ["node1,node2,w\n", "left,right,latency\n"] {
        assert_reads(matrix(header.to_owned() + links, ""), &THREE_LINKS, "missing pairs");
    }
    assert_refused(matrix(links, ""), &["table of 3 sites", "list of 3 links", "`from: 1, to: 2`"]);
    assert_refused(matrix("p,q,r\n".to_owned() + links, ""), &["`from: \"p\", to: \"q\"`"]);
    assert_reads(matrix(links, "from=1 to=2"), &THREE_LINKS, "missing pairs");

    assert_reads(
        matrix("1,2,3\n4,5,6\n7,8,9\n", ""),
        &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0],
        "",
    );
    assert_reads(matrix("dc1,dc2,lon\n0,10,20\n10,0,30\n20,30,0\n", ""), &THREE_LINKS, "");
    let numbers = [71.0, 72.0, 10.0, 71.0, 73.0, 20.0, 72.0, 73.0, 30.0];
    assert_reads(matrix("71,72,10\n71,73,20\n72,73,30\n", ""), &numbers, "read as a table");
}

#[test]
fn of_several_columns_of_sites_the_finest_is_read_unless_none_tells_the_others() {
    let header = "from_cloud,from_region,to_cloud,to_region,ms\n";
    let nested = format!("{header}X,a,X,b,10\nX,b,Y,c,30\nY,c,X,a,20\n");
    assert_reads(matrix(&nested, ""), &THREE_LINKS, "\"from_region\" and \"to_region\", or");
    assert_reads(matrix(&nested, "from=from_cloud"), &[10.0, 30.0, 20.0, 0.0], "");
    let crossed = format!("{header}X,a,Y,a,1\nY,a,X,b,2\nX,b,X,a,3\n");
    assert_refused(matrix(crossed, ""), &["from: \"from_cloud\"", "from: \"from_region\""]);
}

#[test]
fn a_triangle_without_names_or_zeros_is_read_by_the_size_of_its_long_side() {
    assert_reads(matrix("10\n20 30\n", ""), &THREE_LINKS, "it is read as 3");
    assert_reads(matrix("10,20\n,30\n", ""), &THREE_LINKS, "it is read as 3");
    assert_reads(matrix("1,\n20,2\n", ""), &[1.0, 20.0, 20.0, 2.0], "it is read as 2");
    assert_reads(matrix("a,b\n1,\n20,2\n", ""), &[1.0, 20.0, 20.0, 2.0], "");
}

#[test]
fn sites_may_be_only_a_row_or_only_a_column_but_not_twice_there_and_no_total() {
    let delays = [0, 10, 50, 30, 12, 0, 60, 40, 50, 60, 0, 70, 30, 40, 70, 0].map(f64::from);
    assert_reads(matrix(",n,s,w\nn,,10,30\ns,12,,40\ne,50,60,70\n", ""), &delays, "only a row: 1");
    assert_refused(matrix(",a,b,A\na,0,1,2\nb,1,0,3\nA,2,3,0\n", ""), &["\"A\" names two columns"]);
    assert_refused(
        matrix("src,a,b,All\na,2,6,4\nb,8,4,6\nAll,5,5,5\n", ""),
        &["sums up", "data.csv:4:1"],
    );
    assert_reads(matrix("0 0\n0 0\n", ""), &[0.0; 4], "have the delay 0: 2");
}

#[test]
fn units_must_agree() {
    let list = "from,to,delay,unit\na,b,400,us\nb,a,0.5,ms\n";
    assert_refused(matrix(list, ""), &["data.csv:3:", "in ms, but the first is in us"]);
    assert_refused(matrix("0,1ms\n2s,0\n", ""), &["in s, but the first is in ms"]);
    assert_refused(samples("ms\n1\n2s\n3\n", ""), &["in s, but the first has no unit"]);
}

#[test]
fn the_user_can_say_which_column_and_whether_there_is_a_header() {
    let log = "08:00:01,47,52\n08:00:02,31,36\n";
    assert_refused(samples(log, ""), &["several columns of numbers, and no header", "`column: 3`"]);
    assert_reads(samples(log, "column=3"), &[52.0, 36.0], "");
    assert_reads(samples(log, "column=3 header=true"), &[36.0], "");
    assert_refused(samples(log, "column=4"), &["3 columns"]);
    assert_reads(samples("1,5\n2,25\n", "column=2"), &[5.0, 25.0], "");
    assert_reads(samples("# try,ms\n1,5\n2,25\n", "column=ms"), &[5.0, 25.0], "");
    assert_refused(samples("0.0e+00,1.2e+01\n1.0e+00,1.3e+01\n", ""), &["several columns"]);
    let benchmark = "# Benchmark\n# Size      Latency (us)\n1   2.25\n4   2.5\n";
    assert_reads(samples(benchmark, "column=Latency+(us)"), &[2.25, 2.5], "");
    assert_refused(samples("lost\n1\n", "header=false"), &["`lost` is not a number"]);

    let series = "0\n12.5\n40.0\n";
    assert_reads(samples(series, ""), &[12.5, 40.0], "data.csv:1:1");
    assert_reads(samples(series, "header=false"), &[0.0, 12.5, 40.0], "");
    assert_reads(samples(series, "header=true"), &[12.5, 40.0], "");
    assert_reads(samples("0\n3\n0\n", ""), &[0.0, 3.0, 0.0], "");

    let tables = r#"{"p50": [[0, 1], [2, 0]], "p99": [[0, 3], [4, 0]]}"#;
    assert_refused(matrix(tables, ""), &["`column: \"p50\"`"]);
    assert_reads(matrix(tables, "column=p99"), &[0.0, 3.0, 4.0, 0.0], "");
}

#[test]
fn no_measurement_is_dropped_without_a_word() {
    let reply = |number: u32| format!("64 bytes from h: icmp_seq={number} ttl=9 time=1.25 ms\n");
    let summary = "5 packets transmitted, 1 received, 80% packet loss, time 4005ms\n";
    assert_reads(samples(reply(1) + summary, ""), &[1.25], "4 of the 5 pings");
    assert_reads(samples(reply(1) + &reply(4), ""), &[1.25; 2], "2 of the 4 pings");
    assert_reads(samples(reply(1) + &reply(3) + &reply(2), ""), &[1.25; 3], "");
    assert_reads(
        samples(reply(1) + &reply(1).replace('\n', " (DUP!)\n"), ""),
        &[1.25],
        "duplicate",
    );
    let windows = "Reply from h: bytes=32 time=3ms TTL=9\nRequest timed out.\n";
    assert_reads(samples(windows, ""), &[3.0], "1 of the 2 pings");
    assert_reads(samples("h : 1.5 - 3\n", ""), &[1.5, 3.0], "1 of the 3 pings");
    assert_refused(
        samples(format!("PING h (192.0.2.1)\n{summary}"), ""),
        &["only the summary", "-q"],
    );

    assert_reads(samples("ms\nNA\n1\n2\n", "column=ms"), &[1.0, 2.0], "1 of the 3 rows");
    assert_reads(samples("host,ms\na,lost\nb,2\n", ""), &[2.0], "next is read as the header");
    assert_reads(samples("[1, null, NaN, 2]", ""), &[1.0, 2.0], "2 of the 4 rows");
    assert_reads(samples("host,ms\na,NA\nb,NA\nc,2\n", "column=ms"), &[2.0], "2 of the 3 rows");
    assert_reads(
        samples("first,9\nhost,port,ms\na,x,1\nb,y,3\n", ""),
        &[1.0, 3.0],
        "outside the table",
    );
}

#[test]
fn ping_is_read_in_any_code_page() {
    let text = "Ответ от 192.0.2.9: число байт=32 время=21мс TTL=57\r\n\
                Пакетов: отправлено = 2, получено = 1, потеряно = 1\r\n\
                Минимальное = 21мсек, Максимальное = 21 мс\r\n";
    for encoding in
        [encoding_rs::IBM866, encoding_rs::WINDOWS_1251, encoding_rs::KOI8_R, encoding_rs::UTF_8]
    {
        assert_reads(samples(encoding.encode(text).0, ""), &[21.0], "1 of the 2 pings");
    }
}

#[test]
fn a_form_that_is_not_read_is_named_with_the_way_out() {
    assert_refused(matrix("graph [\n node [ id 0 ]\n]\n", ""), &["GML", "Graph(file"]);
    assert_refused(matrix(b"\x93NUMPY\x01\x00", ""), &["numpy", "savetxt"]);
    assert_refused(
        matrix("64 bytes from h: icmp_seq=1 ttl=9 time=1 ms\n", ""),
        &["`ping`", "`Samples`"],
    );
    assert_refused(samples("<!DOCTYPE html>\n<td>1</td>\n", ""), &["HTML"]);
    assert_refused(matrix("[[0, 1],\n [1 0]]", ""), &["data.csv:2:5", "not JSON"]);
    assert_refused(samples("[".repeat(100_000), ""), &["nested"]);
    assert_refused(samples("1 ".repeat(600_000), ""), &["over 1 MB"]);
}

/// The pieces in which a file is read end within letters, line ends and numbers.
#[test]
fn a_long_file_is_read_to_its_end_in_every_encoding() {
    let values: Vec<_> = (0..30_000).map(|step| f64::from(step * 7919 % 30_000) / 8.0).collect();
    let lines = values.iter().map(|value| format!("Köln,{value}\r\n"));
    let text = "site,ms\r\n".to_owned() + &lines.collect::<String>();
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, format!("{values:?}").as_bytes()] {
        let loaded = read_samples(&Source::of_bytes("long", bytes).unwrap(), &options("")).unwrap();
        assert_eq!(loaded.contents, values);
        assert!(
            loaded
                .facts()
                .contains(&("values", "least 0, median 1874.9375, greatest 3749.875".into()))
        );
    }
    assert_refused(samples(text + "Köln,soon\r\n", ""), &["data.csv:30002:6"]);
}

#[test]
fn the_facts_say_what_was_read_skipped_and_filled_in() {
    let text = "Measured in May\n# by day\nsrc,dst,rtt_ms\na,b,10\nb,c,30\nc,b,50\nc,a,-\n";
    let source = Source::of_bytes("data.csv", text.as_bytes()).unwrap();
    let facts = read_matrix(&source, &options("")).unwrap().facts();
    let expected = [
        ("shape", "a list of pairs, with a header"),
        ("columns", "from \"src\", to \"dst\", values in \"rtt_ms\""),
        ("unit", "ms"),
        ("sites", "3 (a, b, c)"),
        ("values", "least 10, median 35, greatest 60"),
        ("skipped", "1 row without a value, 1 line of text, 1 comment"),
        (
            "filled in",
            "1 pair with the delay of the opposite direction, \
             2 pairs with the shortest path through other sites, 0 within 3 sites",
        ),
    ];
    assert_eq!(facts, expected.map(|(name, fact)| (name, fact.to_owned())));
}

#[test]
fn a_file_is_taken_for_what_it_looks_like() {
    for (text, wanted) in [
        ("0,1\n2,0\n", Wanted::Matrix),
        ("0\n10 0\n20 30 0\n", Wanted::Matrix),
        ("a,b,1\nb,c,2\n", Wanted::Matrix),
        (r#"{"a": {"b": 1}}"#, Wanted::Matrix),
        ("1.5\n2\n", Wanted::Samples),
        ("host,status,ms\na,up,1\nb,up,2\n", Wanted::Samples),
        ("try,ms\n1,5\n2,7\n", Wanted::Samples),
        ("[1, 2]", Wanted::Samples),
        ("graph [ node [ id 0 ] ]", Wanted::Graph),
    ] {
        let source = Source::of_bytes("data", text.as_bytes()).unwrap();
        assert_eq!(Wanted::likeliest(&source, &options("")), wanted, "{text}");
    }
}

#[test]
fn what_would_pass_for_another_column_or_direction_is_told_of() {
    let annotated = "from,to,rtt,samples\na,b,10 ± 1,100\nb,a,11 ± 2,90\n";
    assert_refused(matrix(annotated, ""), &["rtt, samples", "`column: \"rtt\"`"]);
    assert_refused(matrix("src,dst,min,avg,mdev\na,b,1,2,3\n", ""), &["`column: \"avg\"`"]);
    let turned = "receiving_region,sending_region,ms\nb,a,10\na,b,20\n";
    assert_reads(matrix(turned, ""), &[0.0, 10.0, 20.0, 0.0], "");
    assert_reads(
        matrix("To \\ From,a,b\na,0,1\nb,2,0\n", ""),
        &[0.0, 1.0, 2.0, 0.0],
        "rows receive",
    );
    let ids = "day,probe,anchor,rtt\n901,1,2,10\n901,2,1,11\n901,1,3,20\n901,3,2,30\n";
    assert_refused(matrix(ids, ""), &["hardly a square"]);
    assert_refused(samples("host,rtt\na,<1ms\na,<1ms\na,2ms\n", ""), &["`<1ms` is not a number"]);

    let deep = r#"{"a": {"b": {"p50": 1, "p99": 2}}, "b": {"a": {"p50": 3, "p99": 4}}}"#;
    assert_refused(matrix(deep, ""), &["p50, p99"]);
    assert_reads(matrix(deep, "column=p99"), &[0.0, 2.0, 4.0, 0.0], "");
    let lists = r#"[{"from": "a", "pings": [{"to": "b", "ms": 1}, {"to": "c", "ms": 2}]}]"#;
    assert_refused(matrix(lists, ""), &["one record for each pair"]);
    assert_reads(samples("# Size   Time\n# Datatype: char\n1  2.5\n", "column=time"), &[2.5], "");
}

#[test]
fn losses_are_counted_from_what_each_kind_of_ping_says() {
    assert_reads(samples("ping 1: time=12 ms\nping 2: time=14 ms\n", ""), &[12.0, 14.0], "");
    let interrupted =
        "64 bytes from h: icmp_seq=1 time=3 ms\n^C64 bytes from h: icmp_seq=2 time=4 ms\n";
    assert_reads(samples(interrupted, ""), &[3.0, 4.0], "");
    let german = "Antwort von h: Bytes=32 Zeit=3ms TTL=9\nZeitüberschreitung der Anforderung.\n";
    assert_reads(samples(german, ""), &[3.0], "may be lost pings: 1");
    let chinese = "来自 h 的回复: 字节=32 时间=3ms TTL=9\n\n数据包: 已发送 = 3，已接收 = 1，丢失 = 2 (66% 丢失)，\n\
                   最短 = 3ms，最长 = 3ms，平均 = 3ms\n";
    assert_reads(samples(encoding_rs::GBK.encode(chinese).0, ""), &[3.0], "2 of the 3 pings");
    let arping = "Unicast reply from h [m]  3.000ms\nSent 4 probes (1 broadcast(s))\nReceived 1 response(s)\n";
    assert_reads(samples(arping, ""), &[3.0], "3 of the 4 pings");
    let fping =
        "h : [0], 84 bytes, 3 ms (3 avg, 0% loss)\nh : [3], 84 bytes, 3 ms (3 avg, 50% loss)\n";
    assert_reads(samples(fping, ""), &[3.0; 2], "2 of the 4 pings");
    assert_reads(
        samples("a is alive (3 ms)\nb (4 ms)\n\n 2 alive\n 0 unreachable\n", ""),
        &[3.0, 4.0],
        "",
    );
}

#[test]
fn margins_are_known_by_their_values_whatever_they_are_called() {
    let tables = [
        ",a,b,c,Gesamt\na,0,10,20,30\nb,10,0,40,50\nc,20,40,0,60\nGesamt,30,50,60,140\n",
        ",a,b,c,Gesamt\na,1,10,22,11\nb,10,1,40,17\nc,22,40,1,21\nGesamt,11,17,21,16.33\n",
        ",Gesamt,a,b,c\nGesamt,140,30,50,60\na,30,0,10,20\nb,50,10,0,40\nc,60,20,40,0\n",
    ];
    for table in tables {
        let (_, warnings) = matrix(table, "").unwrap();
        assert!(warnings.contains("\"Gesamt\" in data.csv") && warnings.contains("margins"));
    }
    assert_reads(matrix(",a,b,c\na,0,10,20\nb,10,0,30\nc,20,30,0\n", ""), &THREE_LINKS, "");
}

#[test]
fn a_log_without_samples_is_refused_for_its_real_cause() {
    let benchmark = "perf: [Total] RunTime=3.000 sec; Warm up time=250 msec; Sent=10\n\
                     perf: Summary: Latency is 12.000 usec\n";
    assert_refused(samples(benchmark, ""), &["a summary, and no samples"]);
    let untimed = "PING host 4(32) bytes of data.\n12 bytes from host: icmp_seq=1 ttl=60\n\
                   12 bytes from host: icmp_seq=2 ttl=60\n\n\
                   2 packets transmitted, 2 received, 0% packet loss, time 1001ms\n";
    assert_refused(samples(untimed, ""), &["2 pings", "have no times"]);
    let interim = "host : xmt/rcv/%loss = 2/2/0%, min/avg/max = 1.0/2.0/3.0\n\
                   host : xmt/rcv/%loss = 5/5/0%, min/avg/max = 1.0/2.0/3.0\n";
    assert_refused(samples(interim, ""), &["some were answered"]);
}

#[test]
fn an_empty_column_of_names_is_no_site() {
    assert_reads(matrix("site,a,b,c\n,0,10,20\n,10,0,30\n,20,30,0\n", ""), &THREE_LINKS, "");
}
