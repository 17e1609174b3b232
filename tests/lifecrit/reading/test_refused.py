"""Files that must not be read, each with what the message has to say."""

import pytest

from lifecrit import ReadError, read

BAD_VALUES = [
    ("time,status\n\n12,1\n-3,0\n", "line 4: '-3' in 'time' is negative"),
    ("time,status\n12,1\n,0\n", "line 3: '' in 'time' is missing"),
    ("time,status\nNA,F\n12,F\n", "line 2: 'NA'.* missing"),
    ("time,status\nbroken,F\n12,F\n13,S\n", "line 2: 'broken'.* not a number"),
    ("time,status\n12,F\n13,S\nbroken,F\n", "line 4: 'broken'"),
    ("time\n12\n13\n\nabc\n", "line 5: 'abc'"),
    ("time\n12\n#N/A\n13\n", "line 3: '#N/A'"),
    ("n/a\n12\n13\n", "line 1: 'n/a'"),
    ("1O,F\n12,F\n13,S\n", "line 1: '1O'"),
    ("abc,F\n12,F\n13,S\n", "line 1: 'abc'"),
    ("abc,1\n12,1\n13,0\n", "line 1: 'abc'"),
    ("time\n12\ninf\n", "line 3: 'inf'"),
    ("time\n12\n1e999\n", "line 3: .*too large"),
    ("time\n12\n1_000\n", "line 3: '1_000'"),
    ("time\n12\n13*\n", "line 3: .*12\\+"),
    ("time\n12 h\n3 d\n", "line 2: '12 h'|line 3: 'd'"),
    ("time,unit\n12,hours\n3,days\n", "line 3: 'days'.* another unit"),
    ("time,temp\n10:30,85\n11:45,90\n", "line 2: .*clock time"),
    ("time;status\n12,5;F\n13,5;F\n14.5;F\n", "line 4: '14.5'.* decimal mark"),
    ('time,status,note\n12,F,"two\nlines"\nx,F,\n', "line 4: 'x'"),
    ("time,status\n12,1\n13,\n14,0\n", "line 3: .*missing status"),
    ("time,status\n12,1\n13,\n", "line 3: .*missing status"),
    ("time,status\n12,F\n13,S\n14,Faild\n", "line 4: 'Faild'.*--failed"),
    ("time,status\n12+,1\n13,0\n", "line 2: .*marked as censored"),
    ("time,status,count\n12,F,1.5\n", "line 2: '1.5'.* whole number"),
    ("time,status,count\n12,F,-1\n", "line 2: .*negative"),
    ("time,status,count\n12,F,1\n13,F,\n", "line 3: .*missing"),
    ("time,status,count\n12,F,many\n13,F,few\n", "line 2: 'many'"),
    ("time,status,count\n12,F,1e12\n", "line 2: .*limit"),
    ("time,status,count\n12,F,0\n", "every count is 0"),
    ("time,n.risk,n.event,n.censor\n5,10,2,1\n", "line 2: .*3 units"),
]
BAD_SHAPES = [
    ("", "empty"),
    ("time,status\n", "no data"),
    ("hello\nworld\n", "no data"),
    (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "neither text"),
    (b"\xd0\xcf\x11\xe0rest", "old .xls"),
    (b"PK\x03\x04rest", "not a readable xlsx"),
    ("time,status\n234,1\n1,234,1\n", "line 3 has 3 cell"),
    ("time,status\n12,5,1\n13,5,0\n", "line 2 has 3 cell"),
    ('time,event\n"12,1\n90,62,F\n', "line 2 opens a quotation"),
    ("t status sex\n12 1 0\n13 1\n", "line 3 has 2 cell"),
    ('time,status,note\n12,F,"\n13,S,"\n14,F,\n', "line 2 opens a quotation"),
    ('"time,status"\n"12,1"\n"13,0"\n', "several columns in one"),
    ("time,status\n12,F\n\ntime,status\n13,S\n", "line 4: 'time'"),
    ("id,hours\na,3\nb,4\nSubtotal,7\nc,5\n", "line 4: .*total"),
    ("hours\n1\n5\n7\n2\n9\n4\n28\n", "line 8: .*sum of the times"),
]
NOT_RIGHT_CENSORED = [
    ("Years Lower,Years Upper,Status,Count\n0,1,Left,1\n3, ,Right,95\n", "interval-censored"),
    ("left,right\n1,2\n3,3\n", "line 2: .*interval-censored"),
    ("time1,time2,event\n1,2,1\n3,5,0\n", "--time"),
    ("time,status\n1,Failed\n2,Interval\n", "line 3: .*interval"),
    ("time,kind\n1,Left censored\n2,Failed\n", "line 2: .*left-censored"),
    ("time,count\n0-10,3\n10-20,4\n", "line 2: .*interval-censored"),
    ("time\n12\n<5\n", "line 3: .*left-censored"),
    ("entry,time,event\n2,5,0\n5,9,1\n", "line 2: .*late entry"),
]
AMBIGUOUS = [
    ("time,cens\n12,1\n30,0\n", "'cens'.*--failed"),
    ("time,Censoring Indicator\n12,1\n30,0\n", "--failed"),
    ("time,censor\n12,1\n30,1\n", "--failed"),
    ("time,censored\n12,1\n30,2\n", "--failed"),
    ("time,status\n12,0\n30,1\n7,2\n", "--failed"),
    ("time,status\n12,1\n30,-1\n", "--failed"),
    ("time,status\n12,T\n30,F\n", "--failed"),
    ("time,failed\n12,F\n30,F\n", "--failed"),
    ("time,failures\n12,1\n30,2\n", "--rows exposures.*--count failures"),
    ("time,status (1=ok so far)\n12,1\n30,0\n7,3\n", "--failed"),
    ("time,status (1=weg)\n12,1\n30,0\n", "--failed"),
    ("Status: 0 = failed\ntime,status\n12,1\n30,0\n", "remark.*--failed"),
    ("time,status\n12,1\n30,0\n\nNote: 1 means censored\n", "remark.*--failed"),
    ("time,status\n12,\n30,S\n", "--failed"),
    ("week,arrest\n12,1\n30,0\n", "'arrest'.*--event"),
    ("time,outcome\n12,1\n30,0\n", "--event"),
    ("time,mode\n12,wear\n30,running\n7,shock\n", "--event"),
    ("time,comment\n12,\n30,still running\n", "--failed"),
    ("aika,tila\n12,rikki\n30,ehjä\n7,rikki\n", "--event"),
    ("time,death,relapse\n12,1,0\n30,0,0\n", "differ.*--event"),
    ("time,status,cens\n12,1,0\n30,1,1\n", "differ.*--event"),
    ("hours,cycles\n12,100\n30,300\n", "--time"),
    ("a,b\n12,100\n30,300\n", "--time"),
    ("time,status,weight\n12,1,1\n30,0,4\n", "--count"),
    ("12,F,1\n30,S,4\n", "--time"),
    ("time;status\n1.234;F\n12.500;S\n", "line 2: '1.234'.*--decimal"),
    ("time\tstatus\n450\tF\n1.150\tS\n", "line 3: .*--decimal"),
    ("time\n450\n1,150\n", "--decimal"),
    ("time\n10,1\n11,0\n", "--decimal.*--separator"),
    ("time,status,number\n12,F,2\n30,S,5\n", "--count"),
    ("time,cause\n12,3\n13,1\n5,2\n6,0\n", "--event"),
    ("time,failure mode\n12,wear\n13,none\n5,shock\n", "--event"),
    ("time,x\n12,broken\n13,whole\n", "--event"),
    ("time,status,qty\n12,F,\n30,S,\n", "--count none"),
    ("rownames\n1\n2\n3\n", "no lifetimes"),
    ("12,5\n13,25\n", "--decimal.*--separator"),
]


@pytest.mark.parametrize(
    ("content", "message"), BAD_VALUES + BAD_SHAPES + NOT_RIGHT_CENSORED + AMBIGUOUS
)
def test_refusals(read_text, content, message):
    with pytest.raises(ReadError, match=message) as refusal:
        read_text(content)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"time": "hours"},
            "'hours', given for --time, is not among the columns: 'time', 'status', 'x', 'x'",
        ),
        ({"time": 9}, "not among"),
        ({"by": "x"}, "columns 3, 4"),
        ({"time": 1, "count": 1}, "different columns"),
        (
            {"failed": "Faild"},
            "'faild', given for --failed, is not in 'status', which holds 'F', 'S'",
        ),
        ({"failed": []}, "at least one"),
        ({"failed": "F", "event": "none"}, "--event"),
        ({"decimal": ";"}, "--decimal"),
        ({"separator": "ab"}, "one character"),
        ({"encoding": "nope"}, "not a text encoding"),
        ({"encoding": "ascii"}, "line 3 is not valid ascii"),
        ({"sheet": 1}, "for workbooks"),
    ],
)
def test_bad_options(read_text, options, message):
    with pytest.raises(ReadError, match=message):
        read_text("time,status,x,x\n12,F,a,b\n30,S,é,d\n", **options)


def test_line_numbers_hold_deep_in_a_file(read_text):
    rows = '5,F,"two\nlines"\n\n' + "6,S,\n" * 700
    with pytest.raises(ReadError, match="line 1408: '-1'"):
        read_text(f"time,status,note\n{rows}{rows}-1,F,\n")


def test_options_do_not_get_round_interval_data(read_text):
    with pytest.raises(ReadError, match="interval"):
        read_text(NOT_RIGHT_CENSORED[0][0], time="Years Lower", failed="Left")


def test_missing_file_is_a_value_error_with_its_name(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.csv: No such file"):
        read(tmp_path / "absent.csv")
