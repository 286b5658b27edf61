/* The twin of methods/pictures.py. */
#include "methods/mix/engine.h"
#include "models/pictures/coder.h"

extern const picture_subject tdz_pixels_subject, tdz_jpeg_subject;
static const picture_subject *const SUBJECTS[] = {&tdz_pixels_subject, &tdz_jpeg_subject};

static PyObject *picture_code(PyObject *Py_UNUSED(module), PyObject *arguments) {
    picture_coder coder = {0};
    mix_recipe recipes[MOST_RECIPES];
    int subject, decoding;
    uint8_t *input, *output;
    Py_ssize_t input_size, output_size;
    if (!PyArg_ParseTuple(arguments, "O&i(O&O&O&)py#n", tdz_to_kernel, &coder.kernel, &subject,
                          tdz_to_recipe, &recipes[0], tdz_to_recipe, &recipes[1], tdz_to_recipe,
                          &recipes[2], &decoding, &input, &input_size, &output_size))
        return NULL;
    if ((size_t)subject >= sizeof SUBJECTS / sizeof *SUBJECTS)
        return PyErr_Format(PyExc_ValueError, "no such subject");
    for (int i = 0; i < MOST_RECIPES; i++)
        if (recipes[i].selector_count != 1 ||
            recipes[i].context_count > SUBJECTS[subject]->most_contexts[i])
            return PyErr_Format(PyExc_ValueError, "the recipe does not fit the subject");
    PyObject *result = tdz_bytes_new(input_size > 1 << 30 ? -1 : output_size, &output);
    if (!result) return NULL;

    counters *codec = &coder.counters;
    codec->decoding = decoding;
    codec->coder = decoding ? range_decoder(input, (size_t)input_size)
                            : range_encoder(output, (size_t)output_size);
    for (size_t i = 0; i < MOST_ROWS * ROW; i++) codec->state[i] = 1u << 31;
    tdz_status status = TDZ_OK;
    Py_BEGIN_ALLOW_THREADS
    for (int i = 0; i < MOST_RECIPES; i++)
        if (!(coder.models[i] = mix_new(&recipes[i], NULL, 0))) status = TDZ_NO_MEMORY;
    if (status == TDZ_OK)
        status = SUBJECTS[subject]->code(&coder, decoding ? output : input,
                                         (size_t)(decoding ? output_size : input_size));
    if (status == TDZ_OK && has_failed(codec))
        status = decoding || codec->corrupt ? TDZ_CORRUPT : TDZ_NO_ROOM;
    if (status == TDZ_OK && !decoding) status = range_finish(&codec->coder);
    for (int i = 0; i < MOST_RECIPES; i++) mix_free(coder.models[i]);
    Py_END_ALLOW_THREADS
    return decoding ? tdz_decoded(status, result)
                    : tdz_encoded(status, result, codec->coder.position);
}

PyMethodDef tdz_pictures_functions[] = {
    {"picture_code", picture_code, METH_VARARGS, NULL},
    {0},
};
