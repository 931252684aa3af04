use ndarray::{Array3, Axis, Slice};
use ndarray_npy::{NpzReader, ReadNpyExt};
use proptest::prelude::*;

use super::*;
use crate::files::damage::{damage, seeded};

fn file(descriptor: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descriptor}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [MAGIC, &[1, 0], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

fn open(bytes: &[u8]) -> Result<ArrayReader> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    ArrayReader::open(file.path())
}

fn counting(shape: [usize; 3]) -> Array3<Complex32> {
    Array3::from_shape_fn(shape, |(a, b, c)| Complex32::new((10 * a + b) as f32, c as f32))
}

#[test]
fn bad_headers_are_refused_with_their_cause() {
    for (bytes, cause) in [
        (file("<c8", false, "4, 1000000, 31250", &[0; 64]), "needs 1000000000000 bytes"),
        (file("<c8", false, "4294967296, 4294967296", &[0; 64]), "cut off"),
        (file("|O", false, "2,", &[0; 64]), "save them as complex64"),
        (file("<c8", false, "2,", &[])[..30].to_vec(), "does not end"),
        (b"PK\x03\x04".to_vec(), ".npz archive"),
        (b"1,2,3".to_vec(), "not a NumPy"),
    ] {
        let message = open(&bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_archive_holds_an_array_that_was_written_in_slabs() {
    let (folder, array) = (tempfile::tempdir().unwrap(), counting([2, 3, 4]));
    let mut writer = ArrayWriter::temporary(array.shape(), 1).unwrap();
    array.axis_chunks_iter(Axis(1), 2).for_each(|slab| writer.append(slab).unwrap());
    let mut archive = Archive::create(&folder.path().join("a.npz")).unwrap();
    archive.add("q", &writer).unwrap();
    archive.commit().unwrap();
    let mut reader = NpzReader::new(File::open(folder.path().join("a.npz")).unwrap()).unwrap();
    let read: Array3<Complex32> = reader.by_name("q").unwrap();
    assert_eq!(read, array);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_slab_is_read_from_any_width_byte_order_and_layout(
        shape in [1..5usize, 1..5, 1..5],
        (axis, double, big_endian, fortran) in (0..3usize, any::<bool>(), any::<bool>(), any::<bool>()),
    ) {
        let array = counting(shape);
        let stored = if fortran { array.t() } else { array.view() };
        let number = |value: f32| {
            let mut bytes = if double { f64::from(value).to_le_bytes().to_vec() } else { value.to_le_bytes().to_vec() };
            if big_endian {
                bytes.reverse();
            }
            bytes
        };
        let data: Vec<u8> = stored.iter().flat_map(|x| [x.re, x.im]).flat_map(number).collect();
        let descriptor = format!("{}c{}", if big_endian { '>' } else { '<' }, if double { 16 } else { 8 });
        let reader = open(&file(&descriptor, fortran, &shape.map(|n| n.to_string()).join(", "), &data))?;
        let part = shape[axis] / 2..shape[axis];
        prop_assert_eq!(reader.read(axis, part.clone())?, array.slice_axis(Axis(axis), Slice::from(part)).into_dyn());
    }

    #[test]
    fn slabs_along_any_axis_make_the_whole_array(shape in [1..5usize, 1..5, 1..5], axis in 0..3usize) {
        let (folder, array) = (tempfile::tempdir()?, counting(shape));
        let mut writer = ArrayWriter::create(&folder.path().join("a"), &shape, axis)?;
        array.axis_chunks_iter(Axis(axis), 2).try_for_each(|slab| writer.append(slab))?;
        writer.commit()?;
        prop_assert_eq!(Array3::<Complex32>::read_npy(File::open(folder.path().join("a"))?)?, array);
    }

    #[test]
    fn damaged_arrays_do_no_harm(bytes in damage(file("<c8", true, "2, 1, 2", &[1; 32]))) {
        if let Ok(reader) = open(&bytes)
            && let Some(&length) = reader.shape().first()
            && let Ok(values) = reader.read(0, 0..length)
        {
            prop_assert!(values.shape() == reader.shape() && values.iter().all(|x| x.is_finite()));
        }
    }
}
